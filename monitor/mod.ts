/**
 * Shows which stage of a running flow is slow or stuck.
 *
 * @module
 */

export * from "./monitor.ts";
export * from "./named.ts";
export * from "./types.ts";
