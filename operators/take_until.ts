import { Flow, run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { toNotifier } from "./_notifier.ts";
import { operator } from "./_operator.ts";
import { runBeside } from "./_run.ts";

/**
 * Completes when `notifier` emits or aborts. The source is cancelled, and a
 * value that the collector already has is finished with. A notifier that
 * completes without a value changes nothing.
 *
 * @example A graceful stop
 * ```ts
 * import { onEach, range, takeUntil, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const controller = new AbortController();
 * const values = range(0, Infinity).pipe(
 *   takeUntil(controller.signal),
 *   onEach((n) => n === 2 && controller.abort()),
 * );
 *
 * assertEquals(await values.pipe(toArray()), [0, 1, 2]);
 * ```
 */
export function takeUntil<T>(
  notifier: Flow<unknown> | AbortSignal,
): Operator<T> {
  const trigger = toNotifier("takeUntil", notifier);
  return operator("takeUntil", (source, downstream, task) =>
    runBeside(
      source,
      // A listener ahead of ours may emit while the signal is being aborted.
      notifier instanceof Flow
        ? downstream
        : (value) => notifier.aborted ? undefined : downstream(value),
      task,
      (group) => group.spawn(() => run(trigger, () => group.cancel(), group)),
    ));
}
