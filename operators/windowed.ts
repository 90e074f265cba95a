import { checkOptions, checkSize } from "../_core/check.ts";
import { Ring } from "../_core/ring.ts";
import type { Sink } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Options for {@linkcode windowed}.
 *
 * @category Buffering
 */
export interface WindowedOptions {
  /**
   * How many values each window starts after the one before it.
   *
   * @default {1}
   */
  readonly step?: number | undefined;
}

/**
 * Emits each full window of `size` values, as a new array.
 *
 * In RxJS, this is `bufferCount(size, step)`, which also emits partial windows.
 *
 * @example Sliding threes
 * ```ts
 * import { range, toArray, windowed } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await range(1, 5).pipe(windowed(3), toArray());
 *
 * assertEquals(values, [[1, 2, 3], [2, 3, 4]]);
 * ```
 *
 * @category Buffering
 */
export function windowed<T>(
  size: number,
  options?: WindowedOptions,
): Operator<T, T[]> {
  checkOptions("windowed", options);
  const { step = 1 } = options ?? {};
  checkSize("windowed", "size", size);
  checkSize("windowed", "step", step);
  return operator("windowed", (source, downstream, task) => {
    const recent = new Ring<T>();
    task.stage?.describe({ queued: () => recent.size });
    let untilNext = size;
    const sink: Sink<T> = (value) => {
      if (recent.size === size) recent.shift();
      recent.push(value);
      if (--untilNext > 0) return;
      untilNext = step;
      return downstream(recent.toArray());
    };
    return run(source, sink, task);
  });
}
