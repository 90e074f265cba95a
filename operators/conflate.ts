import { renamedOperator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { buffer } from "./buffer.ts";

/**
 * Keeps only the latest value while the collector is busy, so the source never
 * waits. It is `buffer(1, { overflow: "dropOldest" })`.
 *
 * @example The first and the latest
 * ```ts
 * import { conflate, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(conflate(), toArray()), [1, 3]);
 * ```
 *
 * @category Buffering
 */
export function conflate<T>(): Operator<T> {
  return renamedOperator("conflate", buffer<T>(1, { overflow: "dropOldest" }));
}
