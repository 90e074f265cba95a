import type { WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orThrow, search } from "./_parts/search.ts";

/**
 * Resolves to the first value, once the source has stopped and cleaned up.
 *
 * In RxJS, this is `first` or `firstValueFrom`.
 *
 * @throws {NoSuchElementError} As a rejection, if the flow is empty.
 *
 * @example The start of an endless flow
 * ```ts
 * import { first, range } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await range(1, Infinity).pipe(first()), 1);
 * ```
 *
 * @category Terminals
 */
export function first<T>(options?: WaitOptions<null>): Terminal<T, T> {
  return terminal(
    "first",
    options,
    (source, task) =>
      search(
        source,
        task,
        () => true,
        (value) => orThrow("get the first value", value),
      ),
  );
}
