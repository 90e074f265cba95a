import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import { after, type Sink } from "../_core/step.ts";
import type { Awaitable } from "../_core/types.ts";
import { operator } from "../flow/_operator.ts";
import { withBlockRunner } from "../flow/_safe_collector.ts";
import type { Emitter, Operator } from "../flow/types.ts";
import { runUntilStop } from "./_parts/run.ts";

/**
 * Like `transform`, but stops as soon as `block` returns false.
 *
 * @example Up to and including the last page
 * ```ts
 * import { range, toArray, transformWhile } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const pages = range(1, Infinity).pipe(transformWhile(async (n, { emit }) => {
 *   await emit(n);
 *   return n < 3;
 * }));
 *
 * assertEquals(await pages.pipe(toArray()), [1, 2, 3]);
 * ```
 *
 * @category Transforming
 */
export function transformWhile<T, R = T>(
  block: (value: T, emitter: Emitter<R>) => Awaitable<boolean>,
): Operator<T, R> {
  checkFunction("transformWhile", "block", block);
  const name: StageName = ["transformWhile", block];
  return operator(
    name,
    (source, downstream, task) =>
      withBlockRunner(name, downstream, task, (runOneBlock) => {
        const makeSink = (stop: () => never): Sink<T> => (value) => {
          let more = false;
          const step = runOneBlock((emitter) =>
            after(block(value, emitter), (result) => more = result)
          );
          return after(step, () => more ? undefined : stop());
        };
        return runUntilStop(source, makeSink, task);
      }),
  );
}
