/**
 * Cold flows and their builders, hot flows, and bridges from the platform.
 *
 * @module
 */
export * from "./bridges/mod.ts";
export * from "./callback_flow.ts";
export * from "./channel_flow.ts";
export * from "./combine.ts";
export * from "./concat.ts";
export * from "./consume_as_flow.ts";
export * from "./empty_flow.ts";
export * from "./flow.ts";
export * from "./flow_of.ts";
export * from "./hot/mod.ts";
export * from "./interval.ts";
export * from "./merge.ts";
export * from "./race.ts";
export * from "./range.ts";
export * from "./receive_as_flow.ts";
export * from "./timer.ts";
export * from "./types.ts";
export * from "./zip.ts";
