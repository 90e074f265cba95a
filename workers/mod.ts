/**
 * Calls and flows that run on other threads. A closure cannot move there, so a
 * worker offers its functions by name, with {@linkcode serveWorker}:
 *
 * ```ts ignore
 * // work.ts
 * import { serveWorker } from "@coldflow/flow/worker";
 *
 * export const handlers = {
 *   countWords: (text: string) => text.split(" ").length,
 * };
 * serveWorker(handlers);
 * ```
 *
 * A {@linkcode WorkerPool} runs them on every core, as one stage of a flow:
 *
 * ```ts
 * import { flowOf, toArray } from "@coldflow/flow";
 * import { WorkerPool } from "@coldflow/flow/worker";
 * import type { handlers } from "../docs/work.ts";
 *
 * await using pool = new WorkerPool<typeof handlers>(() =>
 *   new Worker(new URL("../docs/work.ts", import.meta.url), { type: "module" })
 * );
 *
 * const texts = flowOf("to be", "or not to be");
 * console.log(await texts.pipe(pool.map("countWords"), toArray())); // [ 2, 4 ]
 * ```
 *
 * {@linkcode serveFlows} and {@linkcode connectFlows} carry flows over a single
 * message port. {@linkcode transfer} moves a buffer instead of copying it.
 *
 * @module
 */
export * from "./connect_flows.ts";
export * from "./serve_flows.ts";
export * from "./serve_worker.ts";
export * from "./transfer.ts";
export type { Endpoint, FlowHandler, WorkerHandler } from "./types.ts";
export * from "./worker_pool.ts";
