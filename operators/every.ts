import { checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import { after } from "../_core/step.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { search } from "./_parts/search.ts";

/**
 * Resolves to whether `predicate` accepts all values. It stops the source at
 * the first value that is not accepted.
 *
 * @example All positive
 * ```ts
 * import { every, flowOf } from "@coldflow/flow";
 * import { assert } from "@std/assert";
 *
 * assert(await flowOf(1, 2).pipe(every((n) => n > 0)));
 * ```
 *
 * @category Terminals
 */
export function every<T>(
  predicate: Callback<T>,
  options?: WaitOptions<null>,
): Terminal<T, boolean> {
  checkFunction("every", "predicate", predicate);
  const refuses: Callback<T> = (value, context) =>
    after(predicate(value, context), (accepted) => !accepted);
  return terminal(
    "every",
    options,
    (source, task) => search(source, task, refuses, (match) => match === NONE),
  );
}
