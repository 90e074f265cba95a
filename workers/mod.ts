/**
 * Calls and flows that run on other threads. A closure cannot move there, so a
 * worker offers functions by name, and the main thread asks for them by name.
 *
 * @module
 */
export * from "./connect_flows.ts";
export * from "./serve_flows.ts";
export * from "./serve_worker.ts";
export * from "./transfer.ts";
export type { Endpoint, FlowHandler, WorkerHandler } from "./types.ts";
export * from "./worker_pool.ts";
