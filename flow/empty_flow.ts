import { noop } from "../_core/step.ts";
import { createFlow, type Flow } from "./_flow.ts";

/**
 * A flow that completes at once.
 *
 * In RxJS, this is `EMPTY`.
 *
 * @example Nothing
 * ```ts
 * import { emptyFlow, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await emptyFlow().pipe(toArray()), []);
 * ```
 *
 * @category Builders
 */
export function emptyFlow<T = never>(): Flow<T> {
  return createFlow("emptyFlow", noop);
}
