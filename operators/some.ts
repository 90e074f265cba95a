import { checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { search } from "./_parts/search.ts";

/**
 * Resolves to whether `predicate` accepts any value. It stops the source at the
 * first value that is accepted.
 *
 * @example Any negative
 * ```ts
 * import { flowOf, some } from "@coldflow/flow";
 * import { assert } from "@std/assert";
 *
 * assert(await flowOf(1, -1).pipe(some((n) => n < 0)));
 * ```
 *
 * @category Terminals
 */
export function some<T>(
  predicate: Callback<T>,
  options?: WaitOptions<null>,
): Terminal<T, boolean> {
  checkFunction("some", "predicate", predicate);
  return terminal(
    "some",
    options,
    (source, task) =>
      search(source, task, predicate, (match) => match !== NONE),
  );
}
