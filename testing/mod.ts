/**
 * Virtual time and assertions for flows, under any test runner. Inside
 * {@linkcode runTest}, the clock jumps to the next timer whenever all work is
 * waiting, so a test of an hour ends at once.
 *
 * ```ts
 * import { interval, take, toArray } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 *
 * await runTest(async (test) => {
 *   const ticks = await interval(60_000).pipe(take(60), toArray(test));
 *   console.log(ticks.length); // 60
 * });
 * ```
 *
 * {@linkcode timeline} records when each value came, and {@linkcode observe}
 * lets a test take values one by one. {@linkcode testCancellation} checks that
 * your code stops when it is cancelled.
 *
 * @module
 */
export * from "./cancellation.ts";
export * from "./observe.ts";
export * from "./run.ts";
export * from "./timed.ts";
export * from "./timeline.ts";
