import type { WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orUndefined, searchSingle } from "./_parts/search.ts";

/**
 * Resolves to the only value, or to `undefined` if there are none or several.
 *
 * @example Ambiguous
 * ```ts
 * import { flowOf, singleOrUndefined } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2).pipe(singleOrUndefined()), undefined);
 * ```
 *
 * @category Terminals
 */
export function singleOrUndefined<T>(
  options?: WaitOptions<null>,
): Terminal<T, T | undefined> {
  return terminal(
    "singleOrUndefined",
    options,
    (source, task) =>
      searchSingle(
        source,
        task,
        (value, hasMore) => hasMore ? undefined : orUndefined(value),
      ),
  );
}
