/**
 * Cold flows and their builders, hot flows, and bridges from the platform.
 *
 * @module
 */
export * from "./callback_flow.ts";
export * from "./channel_flow.ts";
export * from "./combine.ts";
export * from "./concat.ts";
export * from "./consume_as_flow.ts";
export * from "./derive_state.ts";
export * from "./empty_flow.ts";
export * from "./flow.ts";
export * from "./flow_of.ts";
export * from "./from.ts";
export * from "./from_event.ts";
export * from "./interval.ts";
export * from "./merge.ts";
export * from "./mutable_shared_flow.ts";
export * from "./mutable_state_flow.ts";
export * from "./race.ts";
export * from "./range.ts";
export * from "./receive_as_flow.ts";
export type { SharedFlow } from "./shared_flow.ts";
export type { StateFlow } from "./state_flow.ts";
export * from "./timer.ts";
export * from "./types.ts";
export * from "./zip.ts";
