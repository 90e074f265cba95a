/** Shared and state flows, which run whether or not they are collected. */
export * from "./derive_state.ts";
export * from "./mutable_shared_flow.ts";
export * from "./mutable_state_flow.ts";
export type { SharedFlow } from "./shared_flow.ts";
export type { StateFlow } from "./state_flow.ts";
