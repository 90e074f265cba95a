/**
 * Flows that run on another thread. A closure cannot move there, so the worker
 * names its flows with `serveFlows`, and `connectFlows` collects them by name.
 *
 * @module
 */
export * from "./flows.ts";
