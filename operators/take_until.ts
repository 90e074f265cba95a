import type { Group } from "../_core/group.ts";
import type { Sink } from "../_core/step.ts";
import { Flow, run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { toNotifier } from "./_parts/notifier.ts";
import { runBeside } from "./_parts/run.ts";

/**
 * Emits values until `notifier` emits or aborts, and then cancels the source
 * and completes. If the collector is busy with a value, it may finish. A
 * notifier that completes without a value has no effect.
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
 *
 * @category Filtering
 */
export function takeUntil<T>(
  notifier: Flow<unknown> | AbortSignal,
): Operator<T> {
  const trigger = toNotifier("takeUntil", notifier);
  return operator("takeUntil", (source, downstream, task) => {
    // An earlier listener of the signal may make the source emit before ours
    // is called, so check the signal itself too.
    const sink: Sink<T> = notifier instanceof Flow
      ? downstream
      : (value) => notifier.aborted ? undefined : downstream(value);
    const watchNotifier = (group: Group): void =>
      group.spawn(() => run(trigger, () => group.cancel(), group));
    return runBeside(source, sink, task, watchNotifier);
  });
}
