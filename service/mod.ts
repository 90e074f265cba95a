/**
 * Parts for long-running services. They know no broker, database or framework.
 *
 * - {@linkcode handleMessages} handles a broker's messages, and acknowledges or
 *   releases each one.
 * - {@linkcode batchCalls} joins the calls of many callers into batches.
 * - {@linkcode SharedRuns} keeps one run for each key, which readers can join,
 *   leave and resume.
 *
 * ```ts
 * import { batchCalls } from "@coldflow/flow/service";
 *
 * const double = batchCalls((all: number[]) => all.map((n) => n * 2), {
 *   size: 100,
 * });
 *
 * console.log(await Promise.all([double(1), double(2)])); // [ 2, 4 ], in one batch
 * ```
 *
 * @module
 */
export * from "./batch_calls.ts";
export * from "./handle_messages.ts";
export * from "./run_unavailable_error.ts";
export * from "./shared_runs.ts";
