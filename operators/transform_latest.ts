import { checkFunction } from "../_core/check.ts";
import { observeCall } from "../_core/running_calls.ts";
import type { StageName } from "../_core/stage.ts";
import { runBlock } from "../flow/_safe_collector.ts";
import type { Emitter, Operator } from "../flow/types.ts";
import { latestOperator } from "./_parts/latest.ts";

/**
 * Like `transform`, but a new value cancels the running block. The next block
 * starts after its cleanup. A failure of the source also cancels the running
 * block. The output has a buffer of 64.
 *
 * @example A state and a result
 * ```ts
 * import { delay, flowOf, toArray, transformLatest } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const states = flowOf("a", "b").pipe(transformLatest(async (id, ctx) => {
 *   await ctx.emit(`loading ${id}`);
 *   await delay(1, ctx);
 *   await ctx.emit(`loaded ${id}`);
 * }));
 * const values = await states.pipe(toArray());
 *
 * assertEquals(values, ["loading a", "loading b", "loaded b"]);
 * ```
 *
 * @category Concurrency
 */
export function transformLatest<T, R = T>(
  block: (value: T, emitter: Emitter<R>) => unknown,
): Operator<T, R> {
  checkFunction("transformLatest", "block", block);
  const name: StageName = ["transformLatest", block];
  return latestOperator(
    name,
    (sink, task) => (value) => {
      // The source is not held back, so a monitor cannot tell that a block runs.
      const step = runBlock(
        name,
        (emitter) => block(value, emitter),
        sink,
        task,
      );
      return observeCall(task, step);
    },
  );
}
