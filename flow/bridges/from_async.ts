import { badArgument, checkFunction } from "../../_core/check.ts";
import { linkedSink } from "../../_core/collector_watch.ts";
import { TokenContext } from "../../_core/context.ts";
import { withGroup } from "../../_core/group.ts";
import { trackCall } from "../../_core/running_calls.ts";
import type { StageName } from "../../_core/stage.ts";
import { after } from "../../_core/step.ts";
import type { Awaitable, Context } from "../../_core/types.ts";
import { createFlow, type Flow } from "../_flow.ts";
import { closeTimeoutOf } from "./_close_timer.ts";
import { readerOf } from "./_input.ts";
import { DEFAULT_BACKLOG } from "./_push.ts";
import type { CloseOptions, FlowInput } from "./types.ts";

/**
 * Makes a flow from a source that takes time to open, such as the body of a
 * response. Each collection awaits `open`, and emits the values of whatever it
 * gives, as `from` would. If it gives `null`, as for a response with no body, the
 * flow is empty. A source that arrives after a cancellation is closed.
 * `closeTimeout` limits the wait for a close, as it does for `from`.
 *
 * In RxJS this is `defer(open).pipe(mergeAll())`.
 *
 * @example The lines of a response
 * ```ts
 * import { fromAsync, lines, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const body = fromAsync(async ({ signal }) => {
 *   const response = await fetch("data:,one%0Atwo", { signal });
 *   return response.body;
 * });
 *
 * assertEquals(await body.pipe(lines(), toArray()), ["one", "two"]);
 * ```
 *
 * @category Bridges
 */
export function fromAsync<T = never>(
  open: (context: Context) => Awaitable<FlowInput<T> | null>,
  options?: CloseOptions,
): Flow<T> {
  checkFunction("fromAsync", "open", open);
  const closeTimeout = closeTimeoutOf("fromAsync", options);
  const checked = { ...DEFAULT_BACKLOG, closeTimeout };
  // The function gets its own group, so that an early stop aborts its signal.
  const name: StageName = ["fromAsync", open];
  return createFlow(name, (downstream, parent) =>
    withGroup(parent, (group) => {
      const context = new TokenContext(group);
      return after(trackCall(name, group, open(context)), (input) => {
        if (input === null) return;
        const argument = "the function's result";
        if (typeof input === "string") {
          const expected = "other than a string (wrap it in an array)";
          badArgument("fromAsync", argument, expected, input);
        }
        const read = readerOf<T>(
          "fromAsync",
          argument,
          input,
          context,
          checked,
        );
        return read(linkedSink(downstream, group), group);
      });
    }));
}
