import { badArgument, checkFunction } from "../../_core/check.ts";
import { linkedSink } from "../../_core/collector_watch.ts";
import { TokenContext } from "../../_core/context.ts";
import { withGroup } from "../../_core/group.ts";
import { after } from "../../_core/step.ts";
import type { Awaitable, Context } from "../../_core/types.ts";
import { createFlow, type Flow } from "../_flow.ts";
import { readerOf } from "./_input.ts";
import type { FlowInput } from "./types.ts";

/**
 * Makes a flow from a source that takes time to open, such as the body of a
 * response. Each collection awaits `open`, and emits the values of whatever it
 * gives, as `from` would. `null` gives none. A source that arrives after the
 * collection has ended is closed.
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
 */
export function fromAsync<T = never>(
  open: (context: Context) => Awaitable<FlowInput<T> | null>,
): Flow<T> {
  checkFunction("fromAsync", "open", open);
  // A task of its own aborts the function's signal on an early stop too.
  return createFlow(
    ["fromAsync", open],
    (downstream, parent) =>
      withGroup(parent, (group) => {
        const context = new TokenContext(group);
        return after(open(context), (input) => {
          if (input === null) return;
          const argument = "the function's result";
          if (typeof input === "string") {
            const expected = "other than a string (wrap it in an array)";
            badArgument("fromAsync", argument, expected, input);
          }
          const read = readerOf<T>("fromAsync", argument, input, context);
          return read(linkedSink(downstream, group), group);
        });
      }),
  );
}
