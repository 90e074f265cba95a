import { checkFunction } from "./_check.ts";
import { checkScopeOptions, Coroutine } from "./_coroutine.ts";
import type { Awaitable, Context, WaitOptions } from "./context.ts";
import type { Job } from "./job.ts";

/** A context that owns concurrent jobs. Its methods work when destructured. */
export interface Scope extends Context {
  /**
   * True until the scope finishes or is cancelled. Read it from the scope each
   * time: a destructured copy never changes.
   */
  readonly isActive: boolean;
  /**
   * Runs `block` in a child scope, up to its first wait before returning. In a
   * cancelled scope the block never starts; a finished scope throws.
   *
   * To repeat work, loop. A job that launches its successor in its own scope
   * nests without end, and a few thousand levels overflow the stack.
   */
  launch<T>(block: (scope: Scope) => Awaitable<T>): Job<T>;
  /** Aborts the scope's signal and all its jobs. */
  cancel(reason?: unknown): void;
}

/** Options for {@linkcode scope} and `createScope`. */
export interface ScopeOptions extends WaitOptions {
  /** Keeps a job's failure from cancelling the scope and its other jobs. */
  readonly supervisor?: boolean | undefined;
  /**
   * Gets each job's failure that the scope does not throw and whose `result()`
   * nobody asked for. Without it, such a failure is an uncaught error.
   */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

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
 */
export function scope<T>(
  block: (scope: Scope) => Awaitable<T>,
  options?: ScopeOptions,
): Promise<T> {
  checkFunction("scope", "block", block);
  const coroutine = new Coroutine<T>(
    checkScopeOptions("scope", options),
    options,
  );
  coroutine.start(() => block(coroutine.toScope()));
  return coroutine.result();
}
