/**
 * Structured concurrency for `async` functions. A {@linkcode scope} ends only
 * when all the jobs that it launched have ended. If one of them fails, the
 * others are cancelled.
 *
 * ```ts
 * import { delay, scope } from "@coldflow/flow/scope";
 *
 * const sum = await scope(async ({ launch }) => {
 *   const a = launch((ctx) => delay(20, ctx).then(() => 1));
 *   const b = launch((ctx) => delay(10, ctx).then(() => 2));
 *   return await a.result() + await b.result();
 * });
 *
 * console.log(sum); // 3
 * ```
 *
 * {@linkcode createScope} makes a scope that lasts until you cancel it.
 * {@linkcode withTimeout} limits time, and {@linkcode Mutex},
 * {@linkcode Semaphore} and {@linkcode RateLimiter} limit work.
 *
 * `@coldflow/flow` exports all of this too.
 *
 * @module
 */
export * from "../_core/types.ts";
export * from "./abortable.ts";
export * from "./any_of.ts";
export * from "./create_scope.ts";
export * from "./delay.ts";
export * from "./dump_jobs.ts";
export * from "./is_cancellation.ts";
export * from "./mutex.ts";
export * from "./race_of.ts";
export * from "./rate_limiter.ts";
export * from "./result_options.ts";
export * from "./scope.ts";
export * from "./semaphore.ts";
export * from "./timeout_error.ts";
export * from "./types.ts";
export * from "./lock_options.ts";
export * from "./with_retry.ts";
export * from "./with_timeout.ts";
export * from "./with_timeout_or_undefined.ts";
export * from "./yield_now.ts";
