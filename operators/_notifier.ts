import { badArgument } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { type Group, withGroup } from "../_core/group.ts";
import type { Sink, Step } from "../_core/step.ts";
import { guard, type Task } from "../_core/task.ts";
import { createFlow, Flow, run } from "../flow/_flow.ts";
import { runPushed } from "../flow/bridges/_push.ts";

/** Gives the `notifier` argument of the function `name` as a flow. */
export function toNotifier(
  name: string,
  notifier: Flow<unknown> | AbortSignal,
): Flow<unknown> {
  if (notifier instanceof Flow) return notifier;
  if (typeof notifier?.aborted !== "boolean") {
    badArgument(name, "notifier", "a Flow or an AbortSignal", notifier);
  }
  return createFlow((sink, task) => {
    const token = tokenOf(name, { signal: notifier })!;
    if (token.cancelled) return sink(undefined);
    // Inside `abort()` itself, so that no value slips through after it.
    return runPushed(
      name,
      (pusher) => {
        const link = token.listen({ cancel: pusher.next });
        return () => token.forget(link);
      },
      { capacity: 1 },
      sink,
      task,
    );
  });
}

/**
 * Collects `source` in step with the collector, beside `helpers` that start
 * first and are cancelled when it ends. A failure of any fails them all.
 */
export function runBeside<T>(
  source: Flow<T>,
  sink: Sink<T>,
  task: Task,
  helpers: (group: Group) => void,
): Step {
  return withGroup(task, (group) => {
    helpers(group);
    group.spawn(
      () => run(source, guard(group, sink), group),
      () => group.cancel(),
    );
  });
}
