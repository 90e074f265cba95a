import { checkOptions } from "../_core/check.ts";
import { reportUncaught } from "../_core/failure.ts";
import { findParentPort } from "./_host.ts";
import { HandlerTable } from "./ports/_handler_table.ts";
import { portOf } from "./ports/_port.ts";
import { serve } from "./ports/_server.ts";
import type { Endpoint, WorkerHandler } from "./types.ts";

/**
 * Options for {@linkcode serveWorker}.
 *
 * @category Workers
 */
export interface ServeWorkerOptions {
  /**
   * Where to serve. On Node before 20.16, pass `parentPort`. Under
   * `@vitest/web-worker`, pass `self`.
   *
   * @default {the port to the thread that started this one}
   */
  readonly port?: Endpoint | null | undefined;
}

/**
 * Offers `handlers` to the {@linkcode WorkerPool} that started this worker. A
 * handler gets one input and a context, whose signal aborts when the call is
 * cancelled. The pool sends no work until this has been called, so a worker can
 * load what it needs first. If it is never called, the work waits until you
 * abort it.
 *
 * @example Serve on a port. In a worker, `serveWorker(handlers)` is enough.
 * ```ts
 * import { serveWorker } from "@coldflow/flow/worker";
 *
 * const handlers = { countWords: (text: string) => text.split(" ").length };
 *
 * const { port1 } = new MessageChannel();
 * serveWorker(handlers, { port: port1 });
 * port1.close();
 * ```
 *
 * @throws {Error} If this thread is not a worker, or is served already.
 * @category Workers
 */
export function serveWorker<
  Handlers extends Record<keyof Handlers, WorkerHandler>,
>(handlers: Handlers, options?: ServeWorkerOptions): void {
  const table = new HandlerTable("serveWorker", handlers);
  checkOptions("serveWorker", options);
  const endpoint = options?.port ?? findParentPort();
  if (endpoint === undefined) {
    throw new Error(
      'Cannot serveWorker: this thread is not a worker; on the main thread use "import type" for its script, and on Node before 20.16 pass { port: parentPort }',
    );
  }
  const port = portOf("serveWorker", "port", endpoint);
  serve("serveWorker", port, table, undefined).catch(reportUncaught);
}
