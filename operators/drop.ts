import { checkCount } from "../_core/check.ts";
import type { Sink } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Skips the first `count` values.
 *
 * In RxJS, this is `skip`.
 *
 * @example Skip a header line
 * ```ts
 * import { drop, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf("name", "a", "b").pipe(drop(1), toArray());
 *
 * assertEquals(values, ["a", "b"]);
 * ```
 *
 * @category Filtering
 */
export function drop<T>(count: number): Operator<T> {
  checkCount("drop", "count", count);
  return operator("drop", (source, downstream, task) => {
    let skipped = 0;
    const sink: Sink<T> = (value) =>
      skipped < count ? void skipped++ : downstream(value);
    return run(source, sink, task);
  });
}
