import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import { after } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import { runBlock } from "../flow/_safe_collector.ts";
import type { Emitter, Operator } from "../flow/types.ts";

/**
 * Runs `action`, which may emit, before each collection of the source.
 *
 * It does the work of `startWith` in RxJS.
 *
 * @example A first value
 * ```ts
 * import { flowOf, onStart, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1).pipe(
 *   onStart(({ emit }) => emit(0)),
 *   toArray(),
 * );
 *
 * assertEquals(values, [0, 1]);
 * ```
 *
 * @example To emit another type, annotate the context
 * ```ts
 * import { type Emitter, flowOf, onStart, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1).pipe(
 *   onStart(({ emit }: Emitter<"loading">) => emit("loading")),
 *   toArray(),
 * );
 *
 * assertEquals(values, ["loading", 1]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function onStart<T, R = T>(
  action: (emitter: Emitter<R>) => unknown,
): Operator<T, T | R> {
  checkFunction("onStart", "action", action);
  const name: StageName = ["onStart", action];
  return operator<T, T | R>(
    name,
    (source, downstream, task) =>
      after(
        runBlock<R>(name, action, downstream, task),
        () => run(source, downstream, task),
      ),
  );
}
