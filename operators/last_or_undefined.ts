import type { WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orUndefined, searchLast } from "./_parts/search.ts";

/**
 * Like `last`, but resolves to `undefined` for an empty flow.
 *
 * @example Nothing there
 * ```ts
 * import { emptyFlow, lastOrUndefined } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await emptyFlow().pipe(lastOrUndefined()), undefined);
 * ```
 *
 * @category Terminals
 */
export function lastOrUndefined<T>(
  options?: WaitOptions<null>,
): Terminal<T, T | undefined> {
  return terminal(
    "lastOrUndefined",
    options,
    (source, task) => searchLast(source, task, orUndefined),
  );
}
