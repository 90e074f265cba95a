import { after } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";

/**
 * Resolves to the number of values.
 *
 * @example Count matches
 * ```ts
 * import { count, filter, range } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await range(0, 10).pipe(filter((n) => n > 6), count()), 3);
 * ```
 *
 * @category Terminals
 */
export function count<T = unknown>(
  options?: WaitOptions<null>,
): Terminal<T, number> {
  // With `unknown` in place of `T`, the step before it would take a `Flow<any>`
  // for a `Flow<unknown>`.
  return terminal("count", options, (source, task) => {
    let total = 0;
    return after(run(source, () => void total++, task), () => total);
  });
}
