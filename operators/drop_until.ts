import type { Group } from "../_core/group.ts";
import type { Sink } from "../_core/step.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { toNotifier } from "./_parts/notifier.ts";
import { runBeside } from "./_parts/run.ts";
import { take } from "./take.ts";

/**
 * Skips values until `notifier` emits or aborts.
 *
 * In RxJS, this is `skipUntil`.
 *
 * @example Wait for a go
 * ```ts
 * import { dropUntil, onEach, range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const go = new AbortController();
 * const values = range(0, 4).pipe(
 *   onEach((n) => n === 2 && go.abort()),
 *   dropUntil(go.signal),
 * );
 *
 * assertEquals(await values.pipe(toArray()), [2, 3]);
 * ```
 *
 * @category Filtering
 */
export function dropUntil<T>(
  notifier: Flow<unknown> | AbortSignal,
): Operator<T> {
  const trigger = toNotifier("dropUntil", notifier).pipe(take(1));
  // An earlier listener of the signal may make the source emit before ours is
  // called, so check the signal itself too.
  const isAborted = (): boolean => "aborted" in notifier && notifier.aborted;
  return operator("dropUntil", (source, downstream, task) => {
    let isNotified = false;
    const sink: Sink<T> = (value) =>
      isNotified || isAborted() ? downstream(value) : undefined;
    const watchNotifier = (group: Group): void =>
      group.spawn(() => run(trigger, () => void (isNotified = true), group));
    return runBeside(source, sink, task, watchNotifier);
  });
}
