import { after } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";

/**
 * Resolves to the set of all values.
 *
 * @example Without repeats
 * ```ts
 * import { flowOf, toSet } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 1).pipe(toSet()), new Set([1, 2]));
 * ```
 *
 * @category Terminals
 */
export function toSet<T>(options?: WaitOptions<null>): Terminal<T, Set<T>> {
  return terminal("toSet", options, (source, task) => {
    const values = new Set<T>();
    return after(
      run(source, (value) => void values.add(value), task),
      () => values,
    );
  });
}
