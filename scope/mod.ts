/**
 * Structured concurrency for `async` functions: scopes, jobs and waits that an
 * `AbortSignal` can end.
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
