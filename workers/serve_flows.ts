import { tokenOf } from "../_core/context.ts";
import { noop } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { warnOnce } from "../_core/warn.ts";
import { HandlerTable } from "./ports/_handler_table.ts";
import { portOf } from "./ports/_port.ts";
import { serve } from "./ports/_server.ts";
import type { Endpoint, FlowHandler } from "./types.ts";

/**
 * Runs a handler for each collection that the other side of `endpoint` starts.
 * It serves until the port closes or the signal aborts, and then settles once
 * the running flows have cleaned up. It need not be awaited.
 *
 * An abort fails the other side's running collections. A flow that never waits
 * still sends its values, and pauses about every 50 ms to read messages.
 *
 * If a cleanup fails after the port has closed, it rejects with that error. If
 * nobody waits for it then, the error is printed as a warning.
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
 *
 * @throws {Error} If `endpoint` is served already.
 * @category Workers
 */
export function serveFlows<
  Handlers extends Record<keyof Handlers, FlowHandler>,
>(
  endpoint: Endpoint,
  handlers: Handlers,
  options?: WaitOptions<null>,
): Promise<void> {
  const port = portOf("serveFlows", "endpoint", endpoint);
  const table = new HandlerTable("serveFlows", handlers);
  const token = tokenOf("serveFlows", options);
  const done = serve("serveFlows", port, table, token);
  const result = new WatchedPromise<void>((resolve) => resolve(done));
  // The other side can close the port, and that must not end this process.
  Promise.prototype.then.call(result, noop, (error) => {
    if (result.isAwaited || token?.isCancellation(error)) return;
    warnOnce(
      "serveFlows",
      `serveFlows has failed with "${
        (error as Error)?.message ?? error
      }". Await it, or catch its error.`,
    );
  });
  return result;
}

/** A promise that knows whether anyone has asked for its outcome. */
class WatchedPromise<T> extends Promise<T> {
  isAwaited = false;

  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true;
    return super.then(onValue, onError);
  }
}
