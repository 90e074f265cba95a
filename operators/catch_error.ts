import { emitting } from "../flow/_gate.ts";
import type { Emitter, Operator } from "../flow/types.ts";
import { checkFunction } from "../scope/_check.ts";
import { runCatching } from "./_catching.ts";
import { operator } from "./_stage.ts";

/**
 * Handles a failure of the source. `handler` may emit, rethrow, or return to
 * complete the flow. It never sees the collector's errors, aborts or stops.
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
 */
export function catchError<T, R = T>(
  handler: (error: unknown, emitter: Emitter<R>) => unknown,
): Operator<T, T | R> {
  checkFunction("catchError", "handler", handler);
  return operator<T, T | R>((source, downstream, task) =>
    runCatching<T>(
      source,
      downstream,
      task,
      (error) =>
        emitting<R>(downstream, task, (emitter) => handler(error, emitter)),
    )
  );
}
