import { after } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";

/**
 * Resolves to all values, in order.
 *
 * @example Gather
 * ```ts
 * import { range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await range(0, 3).pipe(toArray()), [0, 1, 2]);
 * ```
 *
 * @category Terminals
 */
export function toArray<T>(options?: WaitOptions<null>): Terminal<T, T[]> {
  return terminal("toArray", options, (source, task) => {
    const values: T[] = [];
    return after(
      run(source, (value) => void values.push(value), task),
      () => values,
    );
  });
}
