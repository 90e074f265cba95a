/** Flows from what the platform has: iterators, streams, promises and events. */
export * from "./from.ts";
export * from "./from_async.ts";
export * from "./from_event.ts";
export * from "./types.ts";
