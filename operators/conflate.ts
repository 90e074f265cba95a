import type { Operator } from "../flow/types.ts";
import { renamedOperator } from "./_operator.ts";
import { buffer } from "./buffer.ts";

/**
 * Never holds the source back: a busy collector skips to the latest value. It
 * is `buffer(1, { overflow: "dropOldest" })`.
 *
 * @example The first and the latest
 * ```ts
 * import { conflate, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(conflate(), toArray()), [1, 3]);
 * ```
 */
export function conflate<T>(): Operator<T> {
  return renamedOperator("conflate", buffer<T>(1, { overflow: "dropOldest" }));
}
