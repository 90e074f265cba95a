/**
 * Kotlin's Flow, channels and structured concurrency for TypeScript, on plain
 * `async`/`await` and `AbortSignal`.
 *
 * ```ts
 * import { filter, fold, range } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const sum = await range(1, 6).pipe(
 *   filter((n) => n % 2 === 1),
 *   fold(0, (total, n) => total + n),
 * );
 *
 * assertEquals(sum, 9);
 * ```
 *
 * @module
 */

export * from "./scope/mod.ts";
export * from "./channels/mod.ts";
export * from "./flow/mod.ts";
export * from "./operators/mod.ts";
