import { checkLimit, checkOptions, checkPeriod } from "../_core/check.ts";
import { attempt, type Sink } from "../_core/step.ts";
import { Timer } from "../_core/timer.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { operatorWithOutlet } from "./_operator.ts";

/** Options for {@linkcode chunked}. */
export interface ChunkedOptions {
  /** Emits a chunk this many milliseconds after its first value, full or not. */
  readonly timeout?: number | undefined;
}

/**
 * Emits arrays of up to `size` values, never an empty one. The remainder is
 * emitted at the end, also before a failure of the source. The source waits
 * while the collector is busy.
 *
 * @example In twos
 * ```ts
 * import { chunked, range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await range(1, 6).pipe(chunked(2), toArray());
 *
 * assertEquals(values, [[1, 2], [3, 4], [5]]);
 * ```
 */
export function chunked<T>(
  size: number,
  options?: ChunkedOptions,
): Operator<T, T[]> {
  checkLimit("chunked", "size", size);
  checkOptions("chunked", options);
  const { timeout = Infinity } = options ?? {};
  checkPeriod("chunked", "timeout", timeout);
  return operatorWithOutlet((source, outlet, group) => {
    let chunk: T[] = [];
    const flush = (): void => {
      timer.cancel();
      const full = chunk;
      chunk = [];
      if (full.length > 0) outlet.push(full);
    };
    const timer = new Timer(group, flush);
    const add: Sink<T> = (value) => {
      if (outlet.busy) return addWhenFree(value);
      const length = chunk.push(value);
      if (length >= size) {
        flush();
        return outlet.ready();
      }
      if (length === 1) timer.start(timeout);
    };
    const addWhenFree = outlet.whenFree(add);
    return attempt(() => run(source, add, group), flush, (error) => {
      group.fail(error);
      flush();
    });
  });
}
