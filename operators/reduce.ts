import { checkFunction } from "../_core/check.ts";
import type { WaitOptions } from "../_core/types.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { orThrow, searchLast } from "./_parts/search.ts";
import { runningReduce } from "./running_reduce.ts";
import type { Reducer } from "./types.ts";

/**
 * Like `fold`, but starts from the first value.
 *
 * @throws {NoSuchElementError} As a rejection, if the flow is empty.
 *
 * @example Product
 * ```ts
 * import { flowOf, reduce } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(2, 3, 4).pipe(reduce((a, b) => a * b)), 24);
 * ```
 *
 * @category Terminals
 */
export function reduce<T>(
  reducer: Reducer<T, T>,
  options?: WaitOptions<null>,
): Terminal<T, T> {
  checkFunction("reduce", "reducer", reducer);
  return terminal(
    "reduce",
    options,
    (source, task) =>
      searchLast(
        source.pipe(runningReduce(reducer)),
        task,
        (total) => orThrow("reduce", total),
      ),
  );
}
