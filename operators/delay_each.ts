import { checkNonNegative } from "../_core/check.ts";
import { renamedOperator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { delay } from "../scope/delay.ts";
import { onEach } from "./on_each.ts";

/**
 * Waits `ms` before passing each value on. The source waits too.
 *
 * @example Slow down
 * ```ts
 * import { delayEach, flowOf } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async (test) => {
 *   await flowOf(1, 2, 3).pipe(delayEach(1000)).collect();
 *
 *   assertEquals(test.now, 3000);
 * });
 * ```
 *
 * @category Time
 */
export function delayEach<T>(ms: number): Operator<T> {
  checkNonNegative("delayEach", "ms", ms);
  const wait = onEach<T>((_, context) => delay(ms, context));
  return renamedOperator("delayEach", wait);
}
