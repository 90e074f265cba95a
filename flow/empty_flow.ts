import { noop } from "../scope/_step.ts";
import { createFlow, type Flow } from "./_core.ts";

/**
 * A flow that completes at once.
 *
 * @example Nothing
 * ```ts
 * import { emptyFlow, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await emptyFlow().pipe(toArray()), []);
 * ```
 */
export function emptyFlow<T = never>(): Flow<T> {
  return createFlow(noop);
}
