/**
 * Structured concurrency for `async` functions: scopes, jobs and waits that an
 * `AbortSignal` can end.
 *
 * @module
 */
export * from "../_core/types.ts";
export * from "./abortable.ts";
export * from "./create_scope.ts";
export * from "./delay.ts";
export * from "./types.ts";
export * from "./scope.ts";
export * from "./timeout_error.ts";
export * from "./with_timeout.ts";
export * from "./yield_now.ts";
