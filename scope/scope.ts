import { checkFunction } from "../_core/check.ts";
import type { Awaitable } from "../_core/types.ts";
import { checkScopeOptions, Coroutine } from "./_coroutine.ts";
import type { Scope, ScopeOptions } from "./types.ts";

/**
 * Runs `block`, and resolves to its result once every job that it launched has
 * ended. The first failure cancels the rest, waits for them, and is thrown.
 *
 * @example Two things at once
 * ```ts
 * import { delay, scope } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const sum = await scope(async ({ launch }) => {
 *   const a = launch((ctx) => delay(2, ctx).then(() => 1));
 *   const b = launch((ctx) => delay(1, ctx).then(() => 2));
 *   return await a.result() + await b.result();
 * });
 *
 * assertEquals(sum, 3);
 * ```
 *
 * @category Scopes and jobs
 */
export function scope<T>(
  block: (scope: Scope) => Awaitable<T>,
  options?: ScopeOptions<null>,
): Promise<T> {
  checkFunction("scope", "block", block);
  const coroutine = new Coroutine<T>(
    checkScopeOptions("scope", options),
    options,
  );
  coroutine.start(() => block(coroutine.toScope()));
  return coroutine.result();
}
