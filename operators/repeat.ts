import { checkCount } from "../_core/check.ts";
import { restartLoop } from "../_core/restart.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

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
 *
 * @category Errors and lifecycle
 */
export function repeat<T>(times: number): Operator<T> {
  checkCount("repeat", "times", times);
  return operator("repeat", (source, downstream, task) => {
    let runs = 0;
    return restartLoop(task, () => runs < times, () => {
      runs++;
      return run(source, downstream, task);
    });
  });
}
