/**
 * Virtual time and assertions for flows, under any test runner.
 *
 * @module
 */
export * from "./cancellation.ts";
export * from "./observe.ts";
export * from "./run.ts";
export * from "./timed.ts";
export * from "./timeline.ts";
