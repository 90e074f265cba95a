import { checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import type { StageName } from "../_core/stage.ts";
import { after } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import { runArray } from "../flow/_array.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";
import { captureCollectionContext } from "./_parts/collection_context.ts";

/**
 * Emits arrays of consecutive values that have the same key, by `Object.is`. If
 * the source fails, the unfinished array is not emitted.
 *
 * @example The rows of each order
 * ```ts
 * import { chunkedBy, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const orders = flowOf("a1", "a2", "b1", "a3").pipe(chunkedBy((row) => row[0]));
 *
 * assertEquals(await orders.pipe(toArray()), [["a1", "a2"], ["b1"], ["a3"]]);
 * ```
 *
 * @category Buffering
 */
export function chunkedBy<T extends In, In = T>(
  keyOf: Callback<In>,
): Operator<T, T[]> {
  checkFunction("chunkedBy", "keyOf", keyOf);
  const name: StageName = ["chunkedBy", keyOf];
  return operator(name, (source, downstream, task) => {
    let chunk: T[] = [];
    let current: unknown = NONE;
    task.stage?.describe({ queued: () => chunk.length });
    const inContext = captureCollectionContext(task);
    const sink = callbackSink(name, keyOf, task, (key, value: T) => {
      if (Object.is(key, current)) return void chunk.push(value);
      const full = chunk;
      chunk = [value];
      current = key;
      if (full.length > 0) return inContext(() => downstream(full));
    });
    return after(
      run(source, sink, task),
      () => runArray(chunk.length > 0 ? [chunk] : [], downstream, task),
    );
  });
}
