import type { Flow } from "../flow/_flow.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Job, Scope } from "../scope/types.ts";

/**
 * Collects the flow in a new job of `scope`, and returns the job. The values
 * are ignored, so put `onEach` before it.
 *
 * In RxJS, `subscribe` does the work of both.
 *
 * @throws {Error} If `scope` has finished.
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
 *
 * @category Terminals
 */
export function launchIn<T = unknown>(
  scope: Scope,
): (source: Flow<T>) => Job<void> {
  // It has a `T` for the same reason as `count`.
  coroutineOf("launchIn", scope);
  return (source) =>
    scope.launch((context) => source.collect(undefined, context));
}
