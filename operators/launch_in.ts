import type { Flow } from "../flow/_flow.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Job, Scope } from "../scope/types.ts";

/**
 * Collects the flow in a job of `scope`, for the sake of its side effects.
 *
 * @example Log in the background
 * ```ts
 * import { flowOf, launchIn, onEach, scope } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const log: number[] = [];
 * await scope((s) => {
 *   flowOf(1, 2).pipe(onEach((n) => log.push(n)), launchIn(s));
 * });
 *
 * assertEquals(log, [1, 2]);
 * ```
 */
export function launchIn(scope: Scope): (source: Flow<unknown>) => Job<void> {
  coroutineOf("launchIn", scope);
  return (source) =>
    scope.launch((context) => source.collect(undefined, context));
}
