import {
  checkFunction,
  checkLimit,
  checkNonNegative,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import { after, attempt, type Sink, type Step } from "../_core/step.ts";
import { Timer } from "../_core/timer.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";
import { captureCollectionContext } from "./_parts/collection_context.ts";

/** The greatest length with which a chunk's array is allocated in advance. */
const MAX_PREALLOCATED = 1024;

/**
 * Options for {@linkcode chunked}.
 *
 * @category Buffering
 */
export interface ChunkedOptions<T = unknown> {
  /**
   * Emits a chunk this many milliseconds after its first value, even if it is
   * not full.
   *
   * @default {Infinity}
   */
  readonly timeout?: number | undefined;
  /** Gives the weight of a value, such as its bytes. It needs `maxWeight`. */
  readonly weight?: Callback<T, number> | undefined;
  /**
   * The greatest total weight of a chunk. A chunk is emitted before the value
   * that would take it over this limit. A value that is heavier than the limit
   * gets a chunk of its own. It needs `weight`.
   */
  readonly maxWeight?: number | undefined;
}

/**
 * Emits arrays of up to `size` values, never an empty one. The remainder is
 * emitted at the end, also before a failure of the source. The source waits
 * while the collector is busy.
 *
 * In RxJS, this is `bufferCount`. With `timeout`, it is close to `bufferTime`.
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
 *
 * @category Buffering
 */
export function chunked<T>(
  size: number,
  options?: ChunkedOptions<T>,
): Operator<T, T[]> {
  checkLimit("chunked", "size", size);
  checkOptions("chunked", options);
  const { timeout = Infinity, weight, maxWeight } = options ?? {};
  checkPositive("chunked", "timeout", timeout);
  if (weight !== undefined || maxWeight !== undefined) {
    checkFunction("chunked", "weight", weight);
    checkPositive("chunked", "maxWeight", maxWeight);
  }
  return operatorWithEmitter("chunked", (source, emitter, group) => {
    let chunk: T[] = [];
    let length = 0;
    let total = 0;
    group.stage?.describe({ queued: () => length });
    const inContext = captureCollectionContext(group);
    const flush = (): void => {
      timer?.cancel();
      const full = chunk;
      if (length === 0) return;
      if (length < full.length) full.length = length;
      // The next chunk is likely to be as long. Growing its array value by
      // value would take a third of this operator's time.
      chunk = Array(Math.min(length, MAX_PREALLOCATED));
      length = total = 0;
      inContext(() => emitter.push(full));
    };
    const timer = timeout < Infinity ? new Timer(group, flush) : undefined;
    const flushAndWait = (): Step => {
      flush();
      return emitter.ready();
    };
    const add: Sink<T> = (value) => {
      if (emitter.isBusy) return addWhenFree(value);
      chunk[length++] = value;
      if (length >= size) return flushAndWait();
      if (length === 1) timer?.start(timeout);
    };
    const addWhenFree = emitter.whenFree(add);
    const addWeighed = (valueWeight: number, value: T): Step => {
      checkNonNegative("chunked", "the result of weight", valueWeight);
      const overflows = length > 0 && total + valueWeight > maxWeight!;
      if (overflows || emitter.isBusy) {
        return after(flushAndWait(), () => addWeighed(valueWeight, value));
      }
      total += valueWeight;
      if (total < maxWeight!) return add(value);
      chunk[length++] = value;
      return flushAndWait();
    };
    const sink = weight
      ? callbackSink(["chunked", weight], weight, group, addWeighed)
      : add;
    return attempt(() => run(source, sink, group), flush, (error) => {
      group.fail(error);
      flush();
    });
  });
}
