import {
  badArgument,
  checkFunction,
  checkLimit,
  checkOptions,
} from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { markHandled } from "../_core/step.ts";
import type { Context, WaitOptions } from "../_core/types.ts";
import { DEFAULT_CAPACITY } from "../flow/_buffered.ts";
import { createFlow, type Flow } from "../flow/_flow.ts";
import { from } from "../flow/bridges/from.ts";
import type { FlowInput } from "../flow/bridges/types.ts";
import { Client } from "./_client.ts";
import { portOf } from "./_port.ts";
import { serve } from "./_server.ts";

/** A web or Node `Worker`, a worker's `self` or `parentPort`, or a `MessagePort`. */
export interface Endpoint {
  /** Sends a clone of `message` to the other side. */
  postMessage(message: unknown): void;
}

/** Makes a flow on the worker, from the argument that the other side gave. */
export type FlowHandler = (arg: never, context: Context) => FlowInput<unknown>;

/** The handlers of a worker, as functions that give flows on this thread. */
export type RemoteFlows<Handlers> = {
  readonly [Name in keyof Handlers]: Handlers[Name] extends
    (...args: infer Args) => FlowInput<infer T> ? (
      ...args: Args extends [] ? []
        : undefined extends Args[0] ? [arg?: Args[0]]
        : [arg: Args[0]]
    ) => Flow<T>
    : never;
};

/** How {@linkcode connectFlows} buffers. */
export interface ConnectOptions {
  /** How many values the worker may run ahead of a collector: 64 by default. */
  readonly buffer?: number | undefined;
}

/**
 * Runs a handler for each collection that the other side of `endpoint` starts.
 * It serves until the port closes or the signal aborts, and then settles once
 * the running flows have cleaned up. It need not be awaited.
 *
 * @example Serve on a port
 * ```ts
 * import { range, toArray } from "@coldflow/flow";
 * import { connectFlows, serveFlows } from "@coldflow/flow/worker";
 * import { assertEquals } from "@std/assert";
 *
 * const { port1, port2 } = new MessageChannel();
 * const handlers = { upTo: (end: number) => range(0, end) };
 * serveFlows(port1, handlers);
 *
 * const { upTo } = connectFlows<typeof handlers>(port2);
 * assertEquals(await upTo(3).pipe(toArray()), [0, 1, 2]);
 * port1.close();
 * ```
 */
export function serveFlows<
  Handlers extends Record<keyof Handlers, FlowHandler>,
>(
  endpoint: Endpoint,
  handlers: Handlers,
  options?: WaitOptions,
): Promise<void> {
  const port = portOf("serveFlows", endpoint);
  if (typeof handlers !== "object" || !handlers) {
    badArgument("serveFlows", "handlers", "an object", handlers);
  }
  const named = new Map<string, FlowHandler>(Object.entries(handlers));
  for (const [name, handler] of named) {
    checkFunction("serveFlows", `handlers.${name}`, handler);
    if (name === "then") {
      badArgument("serveFlows", "each name", 'other than "then"', name);
    }
  }
  const flowFor = (name: string, arg: unknown): Flow<unknown> => {
    const handler = named.get(name);
    if (handler) {
      return from((ctx) => handler.call(handlers, arg as never, ctx));
    }
    const names = JSON.stringify([...named.keys()]);
    throw new RangeError(
      `Cannot collect "${name}": the worker serves only ${names}`,
    );
  };
  return markHandled(serve(port, flowFor, tokenOf("serveFlows", options)));
}

/**
 * Gives the flows that the other side of `endpoint` serves. Each is cold, and
 * cancelling one waits for its cleanup on the worker. Arguments and values are
 * cloned; an error keeps its name, message and cause.
 *
 * A worker that dies fails its collections, where the platform reports that. A
 * web worker's `terminate()` is not reported, so end the collections first.
 *
 * @example Stop a remote flow early
 * ```ts
 * import { range, take, toArray } from "@coldflow/flow";
 * import { connectFlows, serveFlows } from "@coldflow/flow/worker";
 * import { assertEquals } from "@std/assert";
 *
 * const { port1, port2 } = new MessageChannel();
 * const handlers = { naturals: () => range(1, Infinity) };
 * serveFlows(port1, handlers);
 *
 * const remote = connectFlows<typeof handlers>(port2, { buffer: 8 });
 * assertEquals(await remote.naturals().pipe(take(2), toArray()), [1, 2]);
 * port1.close();
 * ```
 */
export function connectFlows<
  Handlers extends Record<keyof Handlers, FlowHandler>,
>(endpoint: Endpoint, options?: ConnectOptions): RemoteFlows<Handlers> {
  const port = portOf("connectFlows", endpoint);
  checkOptions("connectFlows", options);
  const { buffer: credit = DEFAULT_CAPACITY } = options ?? {};
  checkLimit("connectFlows", "buffer", credit);
  const client = Client.of(port);
  const remote = (name: string) => (arg: unknown): Flow<unknown> =>
    createFlow(
      `worker ${name}`,
      (sink, task) => client.collect({ name, arg, credit }, sink, task),
    );
  // Only the worker knows the names. With a `then`, `await` would hang on this.
  return new Proxy({} as RemoteFlows<Handlers>, {
    get: (_, name) =>
      typeof name === "string" && name !== "then" ? remote(name) : undefined,
  });
}
