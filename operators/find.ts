import { checkFunction } from "../_core/check.ts";
import type { Callback, Context, WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orUndefined, search } from "./_parts/search.ts";

/**
 * Resolves to the first value that a type guard accepts, or `undefined`.
 *
 * @category Terminals
 */
export function find<T, S extends T>(
  predicate: (value: T, context: Context) => value is S,
  options?: WaitOptions<null>,
): Terminal<T, S | undefined>;
/**
 * Resolves to the first value that `predicate` accepts, or `undefined`.
 *
 * @example The first square over 50
 * ```ts
 * import { find, range } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await range(1, Infinity).pipe(find((n) => n * n > 50)), 8);
 * ```
 *
 * @category Terminals
 */
export function find<T extends In, In = T>(
  predicate: Callback<In>,
  options?: WaitOptions<null>,
): Terminal<T, T | undefined>;
export function find<T>(
  predicate: Callback<T>,
  options?: WaitOptions<null>,
): Terminal<T, T | undefined> {
  checkFunction("find", "predicate", predicate);
  return terminal(
    "find",
    options,
    (source, task) => search(source, task, predicate, orUndefined),
  );
}
