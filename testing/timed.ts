import { sleep } from "../_core/alarm.ts";
import { badArgument, checkNumber, checkOptions } from "../_core/check.ts";
import { Queue } from "../channels/_queue.ts";
import { type Producer, runWithQueue } from "../flow/_buffered.ts";
import { createFlow, type Flow } from "../flow/_flow.ts";

/**
 * Options for {@linkcode timed}.
 *
 * @category Testing
 */
export interface TimedOptions {
  /**
   * The time at which the flow completes. With `Infinity`, it never does.
   *
   * @default {the time of the last value}
   */
  readonly end?: number | undefined;
}

/**
 * A flow that emits each value at its time, in milliseconds from the start of
 * collection. A value that is due while the collector is busy waits for it.
 *
 * @example Typing, then a pause
 * ```ts
 * import { debounce } from "@coldflow/flow";
 * import { runTest, timed, timeline } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async () => {
 *   const keys = timed([[0, "k"], [50, "ko"]], { end: 1000 });
 *   const { values } = await keys.pipe(debounce(300), timeline());
 *
 *   assertEquals(values, [[350, "ko"]]);
 * });
 * ```
 *
 * @throws {RangeError} If a time, or `end`, is earlier than the time before it.
 * @category Testing
 */
export function timed<T>(
  values: readonly (readonly [ms: number, value: T])[],
  options?: TimedOptions,
): Flow<T> {
  if (!Array.isArray(values)) {
    badArgument("timed", "values", "an array", values);
  }
  checkOptions("timed", options);
  let latest = 0;
  const gapTo = (argument: string, ms: number): number => {
    checkNumber(
      "timed",
      argument,
      ms,
      `at least ${latest}`,
      (n) => n >= latest,
    );
    const gap = ms - latest;
    latest = ms;
    return gap;
  };
  const steps = Array.from(
    values,
    (entry): [number, T] => [gapTo("each time", entry?.[0]), entry[1]],
  );
  const lastGap = gapTo("end", options?.end ?? latest);
  const producer: Producer<T> = async (queue, group) => {
    for (const [gap, value] of steps) {
      if (gap > 0) await sleep(gap, group);
      queue.send(value, group);
    }
    if (lastGap > 0) await sleep(lastGap, group);
  };
  return createFlow(
    "timed",
    (sink, task) =>
      runWithQueue(new Queue<T>({ capacity: Infinity }), producer, sink, task),
  );
}
