import { checkFunction } from "../_core/check.ts";
import { linkedSink } from "../_core/collector_watch.ts";
import { withGroup } from "../_core/group.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink } from "./_parts/flatten.ts";
import type { FlatMapper } from "./types.ts";

/**
 * Calls `transform` with a value, and emits the values of the flow that it
 * returns. Source values that arrive while that flow runs are dropped.
 * {@linkcode FlatMapper} says what else `transform` may return.
 *
 * In RxJS, this is `exhaustMap`.
 *
 * @example Ignore a double click
 * ```ts
 * import { count, flatMapFirst, flowOf, timer } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const saves = flowOf("click", "click").pipe(flatMapFirst(() => timer(1)));
 *
 * assertEquals(await saves.pipe(count()), 1);
 * ```
 *
 * @category Concurrency
 */
export function flatMapFirst<T, R>(
  transform: FlatMapper<T, R>,
): Operator<T, R> {
  checkFunction("flatMapFirst", "transform", transform);
  return operator(
    ["flatMapFirst", transform],
    (source, downstream, task) =>
      withGroup(task, (group) => {
        const inner = flattenSink(
          "flatMapFirst",
          transform,
          linkedSink(downstream, group),
          group,
        );
        let busy = false;
        return run(source, (value) => {
          if (busy) return;
          busy = true;
          group.spawn(() => inner(value), () => busy = false);
        }, group);
      }),
  );
}
