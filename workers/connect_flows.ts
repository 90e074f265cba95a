import { checkLimit, checkNonNegative, checkOptions } from "../_core/check.ts";
import { DEFAULT_CAPACITY } from "../flow/_buffered.ts";
import { createFlow, type Flow } from "../flow/_flow.ts";
import { Client, ConnectedFlow } from "./ports/_client.ts";
import { portOf } from "./ports/_port.ts";
import type { Endpoint, FlowHandler, InputArgs, ValueOf } from "./types.ts";

/**
 * The handlers of a worker, as functions that give flows on this thread.
 *
 * @category Workers
 */
export type RemoteFlows<Handlers> = {
  readonly [Name in keyof Handlers]: (
    ...args: InputArgs<Handlers[Name]>
  ) => Flow<ValueOf<Handlers[Name]>>;
};

/**
 * Options for {@linkcode connectFlows}.
 *
 * @category Workers
 */
export interface ConnectOptions {
  /**
   * How many values the worker may run ahead of a collector.
   *
   * @default {64}
   */
  readonly buffer?: number | undefined;
  /**
   * How many ms a cancelled collection waits for its cleanup on the worker. After
   * that it settles, and the worker is left as it is.
   *
   * @default {Infinity}
   */
  readonly grace?: number | undefined;
}

/**
 * Gives the flows that the other side of `endpoint` serves. Each is cold, and
 * cancelling one waits for its cleanup on the worker. Arguments and values are
 * cloned; an error keeps its name, message and cause.
 *
 * A collection waits until the other side calls `serveFlows`, or until you abort
 * it. Pass a `Worker` as soon as you have made it, so that its death is noticed
 * even while it starts.
 *
 * If the worker exits, does not load, has an uncaught error, is terminated or
 * closes its port, its running collections fail, and so do all later ones. Many
 * runtimes raise no event for the last two, so this wraps a web worker's
 * `terminate` method, and `serveFlows` wraps its port's `close`.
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
 *
 * @category Workers
 */
export function connectFlows<
  Handlers extends Record<keyof Handlers, FlowHandler>,
>(endpoint: Endpoint, options?: ConnectOptions): RemoteFlows<Handlers> {
  const port = portOf("connectFlows", "endpoint", endpoint);
  checkOptions("connectFlows", options);
  const { buffer = DEFAULT_CAPACITY, grace = Infinity } = options ?? {};
  checkLimit("connectFlows", "buffer", buffer);
  checkNonNegative("connectFlows", "grace", grace);
  const client = Client.of(port);
  const remote = (name: string) => (arg: unknown): Flow<unknown> =>
    createFlow(
      `worker ${name}`,
      (sink, task) =>
        new ConnectedFlow(client, name, arg, { buffer, grace }).collect(
          sink,
          task,
        ),
    );
  // Only the worker knows the names. With a `then`, `await` would hang on this.
  return new Proxy({} as RemoteFlows<Handlers>, {
    get: (_, name) =>
      typeof name === "string" && name !== "then" ? remote(name) : undefined,
  });
}
