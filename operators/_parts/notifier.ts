import { badArgument } from "../../_core/check.ts";
import { tokenOf } from "../../_core/context.ts";
import { createFlow, Flow } from "../../flow/_flow.ts";
import { runPushed } from "../../flow/bridges/_push.ts";

/** Gives the `notifier` argument of the function `name` as a flow. */
export function toNotifier(
  name: string,
  notifier: Flow<unknown> | AbortSignal,
): Flow<unknown> {
  if (notifier instanceof Flow) return notifier;
  if (typeof notifier?.aborted !== "boolean") {
    badArgument(name, "notifier", "a Flow or an AbortSignal", notifier);
  }
  return createFlow("signal", (sink, task) => {
    const token = tokenOf(name, { signal: notifier })!;
    if (token.cancelled) return sink(undefined);
    // `runPushed` emits during the call of `abort()`, so no value of the source
    // can pass after it.
    return runPushed(
      name,
      (pusher) => {
        const link = token.addListener({ cancel: pusher.next });
        return () => link.unlink();
      },
      { capacity: 1 },
      sink,
      task,
    );
  });
}
