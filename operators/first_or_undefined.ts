import type { WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orUndefined, search } from "./_parts/search.ts";

/**
 * Like `first`, but resolves to `undefined` for an empty flow.
 *
 * @example Nothing there
 * ```ts
 * import { emptyFlow, firstOrUndefined } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await emptyFlow().pipe(firstOrUndefined()), undefined);
 * ```
 *
 * @category Terminals
 */
export function firstOrUndefined<T>(
  options?: WaitOptions<null>,
): Terminal<T, T | undefined> {
  return terminal(
    "firstOrUndefined",
    options,
    (source, task) => search(source, task, () => true, orUndefined),
  );
}
