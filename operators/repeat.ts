import { run } from "../flow/_core.ts";
import type { Operator } from "../flow/types.ts";
import { checkCount } from "../scope/_check.ts";
import { loop } from "../scope/_step.ts";
import { operator } from "./_stage.ts";

/**
 * Collects the source `times` times in all, which may be `Infinity`.
 *
 * @example Twice
 * ```ts
 * import { flowOf, repeat, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2).pipe(repeat(2), toArray()), [1, 2, 1, 2]);
 * ```
 */
export function repeat<T>(times: number): Operator<T> {
  checkCount("repeat", "times", times);
  return operator((source, downstream, task) => {
    let runs = 0;
    return loop(() => runs++ < times, () => run(source, downstream, task));
  });
}
