import { checkCount } from "../_core/check.ts";
import { after, type Sink } from "../_core/step.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { runUntilStop } from "./_parts/run.ts";

/**
 * Emits the first `count` values, then stops the source and waits for its
 * cleanup. With 0, the source never starts.
 *
 * @example The start of an endless flow
 * ```ts
 * import { range, take, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await range(0, Infinity).pipe(take(2), toArray()), [0, 1]);
 * ```
 *
 * @category Filtering
 */
export function take<T>(count: number): Operator<T> {
  checkCount("take", "count", count);
  return operator("take", (source, downstream, task) => {
    if (count === 0) return;
    let taken = 0;
    const makeSink = (stop: () => never): Sink<T> => (value) =>
      ++taken < count ? downstream(value) : after(downstream(value), stop);
    return runUntilStop(source, makeSink, task);
  });
}
