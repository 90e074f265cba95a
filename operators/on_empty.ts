import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import { after, type Sink } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import { runBlock } from "../flow/_safe_collector.ts";
import type { Emitter, Operator } from "../flow/types.ts";

/**
 * Runs `action`, which may emit, if the source completes without a value.
 *
 * It does the work of `defaultIfEmpty` in RxJS.
 *
 * @example A default
 * ```ts
 * import { emptyFlow, onEmpty, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await emptyFlow<number>().pipe(
 *   onEmpty(({ emit }) => emit(0)),
 *   toArray(),
 * );
 *
 * assertEquals(values, [0]);
 * ```
 *
 * @example To emit another type, annotate the context
 * ```ts
 * import { type Emitter, emptyFlow, onEmpty, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await emptyFlow<number>().pipe(
 *   onEmpty(({ emit }: Emitter<null>) => emit(null)),
 *   toArray(),
 * );
 *
 * assertEquals(values, [null]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function onEmpty<T, R = T>(
  action: (emitter: Emitter<R>) => unknown,
): Operator<T, T | R> {
  checkFunction("onEmpty", "action", action);
  const name: StageName = ["onEmpty", action];
  return operator<T, T | R>(name, (source, downstream, task) => {
    let empty = true;
    const sink: Sink<T> = (value) => {
      empty = false;
      return downstream(value);
    };
    return after(
      run(source, sink, task),
      () => empty ? runBlock<R>(name, action, downstream, task) : undefined,
    );
  });
}
