import { checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { search } from "./_parts/search.ts";

/**
 * Resolves to whether `predicate` accepts no value. It stops the source at the
 * first value that is accepted.
 *
 * @example No negative
 * ```ts
 * import { flowOf, none } from "@coldflow/flow";
 * import { assert } from "@std/assert";
 *
 * assert(await flowOf(1, 2).pipe(none((n) => n < 0)));
 * ```
 *
 * @category Terminals
 */
export function none<T>(
  predicate: Callback<T>,
  options?: WaitOptions<null>,
): Terminal<T, boolean> {
  checkFunction("none", "predicate", predicate);
  return terminal(
    "none",
    options,
    (source, task) =>
      search(source, task, predicate, (match) => match === NONE),
  );
}
