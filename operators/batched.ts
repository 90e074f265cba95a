import { checkLimit } from "../_core/check.ts";
import { Queue } from "../channels/_queue.ts";
import { takeBatch } from "../channels/_receive.ts";
import { runWithQueue } from "../flow/_buffered.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Emits arrays of the values that arrived while the collector was busy, up to
 * `max` in each. It uses no timer, so it adds no delay, and the arrays grow
 * with the load. The source waits once `max` values are queued.
 *
 * @example A burst
 * ```ts
 * import { batched, range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await range(1, 6).pipe(batched(3), toArray());
 *
 * assertEquals(values, [[1, 2, 3], [4, 5]]);
 * ```
 *
 * @category Buffering
 */
export function batched<T>(max: number): Operator<T, T[]> {
  checkLimit("batched", "max", max);
  return operator("batched", (source, downstream, task) => {
    const queue = new Queue<T>({ capacity: max });
    return runWithQueue(
      queue,
      (_, group) => run(source, queue.sink(group), group),
      (value) => downstream(takeBatch(queue, value, max)),
      task,
    );
  });
}
