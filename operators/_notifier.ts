import { createFlow, Flow, run } from "../flow/_core.ts";
import { runPushed } from "../flow/_push.ts";
import { badArgument } from "../scope/_check.ts";
import { tokenOf } from "../scope/_context.ts";
import { type Group, withGroup } from "../scope/_group.ts";
import type { Sink, Step } from "../scope/_step.ts";
import { guard, type Task } from "../scope/_task.ts";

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
