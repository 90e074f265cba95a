import { noop } from "../_core/step.ts";
import { createFlow, type Flow } from "./_flow.ts";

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
  return createFlow("emptyFlow", noop);
}
