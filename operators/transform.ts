import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import type { Sink } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import { withBlockRunner } from "../flow/_safe_collector.ts";
import type { Emitter, Operator } from "../flow/types.ts";

/**
 * Lets `block` emit any number of values for each one. To emit another type,
 * annotate the second parameter: `(n, { emit }: Emitter<string>)`.
 *
 * @example Each value twice
 * ```ts
 * import { flowOf, toArray, transform } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const twice = flowOf(1, 2).pipe(transform(async (n, { emit }) => {
 *   await emit(n);
 *   await emit(n);
 * }));
 *
 * assertEquals(await twice.pipe(toArray()), [1, 1, 2, 2]);
 * ```
 *
 * @category Transforming
 */
export function transform<T, R = T>(
  block: (value: T, emitter: Emitter<R>) => unknown,
): Operator<T, R> {
  checkFunction("transform", "block", block);
  const name: StageName = ["transform", block];
  return operator(
    name,
    (source, downstream, task) =>
      withBlockRunner(name, downstream, task, (runOneBlock) => {
        const sink: Sink<T> = (value) =>
          runOneBlock((emitter) => block(value, emitter));
        return run(source, sink, task);
      }),
  );
}
