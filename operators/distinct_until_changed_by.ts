import { checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import type { StageName } from "../_core/stage.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";

/**
 * Drops each value that has the same key as the value before it, by
 * `Object.is`.
 *
 * In RxJS, `distinctUntilKeyChanged` does this for a property.
 *
 * @example The first of each run
 * ```ts
 * import { distinctUntilChangedBy, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const firsts = flowOf("ant", "ape", "bee").pipe(
 *   distinctUntilChangedBy((word) => word[0]),
 * );
 *
 * assertEquals(await firsts.pipe(toArray()), ["ant", "bee"]);
 * ```
 *
 * @category Filtering
 */
export function distinctUntilChangedBy<T extends In, In = T>(
  keyOf: Callback<In>,
): Operator<T> {
  checkFunction("distinctUntilChangedBy", "keyOf", keyOf);
  const name: StageName = ["distinctUntilChangedBy", keyOf];
  return operator(
    name,
    (source, downstream, task) => {
      let previous: unknown = NONE;
      const sink = callbackSink(name, keyOf, task, (key, value: T) => {
        if (Object.is(previous, key)) return;
        previous = key;
        return downstream(value);
      });
      return run(source, sink, task);
    },
  );
}
