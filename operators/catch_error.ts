import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import { after, type Step } from "../_core/step.ts";
import { Flow } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import { runBlock } from "../flow/_safe_collector.ts";
import type { Emitter, Operator } from "../flow/types.ts";
import { runCatching } from "./_parts/run.ts";

/**
 * Handles a failure of the source. `handler` may emit values, throw, or return
 * to complete the flow. It is not called for an error of the collector, an
 * abort or an early stop.
 *
 * @throws {TypeError} From the collection, if `handler` returns a flow. Pass
 * that flow to `emitAll` instead.
 *
 * @example Fall back
 * ```ts
 * import { catchError, from, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const offline = from(Promise.reject<string>(new Error("Offline")));
 * const page = offline.pipe(catchError((_, { emit }) => emit("cached")));
 *
 * assertEquals(await page.pipe(toArray()), ["cached"]);
 * ```
 *
 * @example To emit another type, annotate the context
 * ```ts
 * import { catchError, type Emitter, from, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await from(Promise.reject<string>(new Error("Offline"))).pipe(
 *   catchError((_, { emit }: Emitter<null>) => emit(null)),
 *   toArray(),
 * );
 *
 * assertEquals(values, [null]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function catchError<T, R = T>(
  handler: (error: unknown, emitter: Emitter<R>) => unknown,
): Operator<T, T | R> {
  checkFunction("catchError", "handler", handler);
  const handle = (cause: unknown, emitter: Emitter<R>): Step =>
    after(handler(cause, emitter), (result) => {
      // RxJS users return a flow here. Ignoring it would hide the failure and
      // emit nothing.
      if (!(result instanceof Flow)) return;
      throw new TypeError(
        "Cannot catchError: the handler returned a flow; pass it to emitAll instead",
        { cause },
      );
    });
  const name: StageName = ["catchError", handler];
  return operator<T, T | R>(
    name,
    (source, downstream, task) =>
      runCatching<T>(
        source,
        downstream,
        task,
        (error) =>
          runBlock<R>(
            name,
            (emitter) => handle(error, emitter),
            downstream,
            task,
          ),
      ),
  );
}
