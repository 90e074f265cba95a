import { NONE } from "../_core/none.ts";
import type { Sink } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Emits `[previous, value]` for each value after the first.
 *
 * @example Neighbours
 * ```ts
 * import { flowOf, pairwise, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1, 2, 3).pipe(pairwise(), toArray());
 *
 * assertEquals(values, [[1, 2], [2, 3]]);
 * ```
 *
 * @category Transforming
 */
export function pairwise<T>(): Operator<T, [T, T]> {
  return operator("pairwise", (source, downstream, task) => {
    let latest: T | typeof NONE = NONE;
    const sink: Sink<T> = (value) => {
      const previous = latest;
      latest = value;
      if (previous !== NONE) return downstream([previous, value]);
    };
    return run(source, sink, task);
  });
}
