import type { WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orThrow, searchLast } from "./_parts/search.ts";

/**
 * Resolves to the last value.
 *
 * In RxJS, this is `last` or `lastValueFrom`.
 *
 * @throws {NoSuchElementError} As a rejection, if the flow is empty.
 *
 * @example The end
 * ```ts
 * import { flowOf, last } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(last()), 3);
 * ```
 *
 * @category Terminals
 */
export function last<T>(options?: WaitOptions<null>): Terminal<T, T> {
  return terminal(
    "last",
    options,
    (source, task) =>
      searchLast(source, task, (value) => orThrow("get the last value", value)),
  );
}
