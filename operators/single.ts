import type { WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orThrow, searchSingle } from "./_parts/search.ts";

/**
 * Resolves to the only value.
 *
 * @throws {NoSuchElementError} As a rejection, if the flow is empty.
 * @throws {RangeError} As a rejection, as soon as there is a second value.
 *
 * @example Exactly one
 * ```ts
 * import { flowOf, single } from "@coldflow/flow";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * assertEquals(await flowOf(1).pipe(single()), 1);
 * await assertRejects(() => flowOf(1, 2).pipe(single()), RangeError);
 * ```
 *
 * @category Terminals
 */
export function single<T>(options?: WaitOptions<null>): Terminal<T, T> {
  return terminal(
    "single",
    options,
    (source, task) =>
      searchSingle(source, task, (value, hasMore) => {
        if (hasMore) {
          throw new RangeError(
            "Cannot get the single value: the flow has more than one",
          );
        }
        return orThrow("get the single value", value);
      }),
  );
}
