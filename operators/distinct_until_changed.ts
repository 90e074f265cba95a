import { checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import type { Awaitable, Callback, Context } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";

/**
 * Drops each value that `equals` the one emitted before it. `equals` is
 * `Object.is` by default.
 *
 * @example Collapse repeats
 * ```ts
 * import { distinctUntilChanged, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1, 1, 2, 1).pipe(
 *   distinctUntilChanged(),
 *   toArray(),
 * );
 *
 * assertEquals(values, [1, 2, 1]);
 * ```
 *
 * @category Filtering
 */
export function distinctUntilChanged<T extends In, In = T>(
  equals: (previous: In, value: In, context: Context) => Awaitable<boolean> =
    Object.is,
): Operator<T> {
  checkFunction("distinctUntilChanged", "equals", equals);
  return operator("distinctUntilChanged", (source, downstream, task) => {
    let previous: T | typeof NONE = NONE;
    const repeats: Callback<T, boolean> = (value, context) =>
      previous !== NONE && equals(previous, value, context);
    const sink = callbackSink(
      ["distinctUntilChanged", equals],
      repeats,
      task,
      (same, value) => same ? undefined : downstream(previous = value),
    );
    return run(source, sink, task);
  });
}
