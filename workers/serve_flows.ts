import { tokenOf } from "../_core/context.ts";
import type { WaitOptions } from "../_core/types.ts";
import { HandlerTable } from "./_handler_table.ts";
import { portOf } from "./_port.ts";
import { serve } from "./_server.ts";
import type { Endpoint, FlowHandler } from "./types.ts";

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
  return serve(
    "serveFlows",
    portOf("serveFlows", "endpoint", endpoint),
    new HandlerTable("serveFlows", handlers),
    tokenOf("serveFlows", options),
  );
}
