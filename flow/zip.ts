import { type Group, withGroup } from "../_core/group.ts";
import { List } from "../_core/list.ts";
import { after, attempt, noop, type Sink, type Step } from "../_core/step.ts";
import { Waiter } from "../_core/waiter.ts";
import { watching } from "../_core/watch.ts";
import { checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import type { ValuesOf } from "./types.ts";

/**
 * Emits a tuple of the first value of each flow, then of the second, and so on,
 * until one flow ends. The first flow runs in step with the collector, and the
 * others one value ahead.
 *
 * @example Number some letters
 * ```ts
 * import { flowOf, range, toArray, zip } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const pairs = zip(flowOf("a", "b"), range(1, Infinity));
 *
 * assertEquals(await pairs.pipe(toArray()), [["a", 1], ["b", 2]]);
 * ```
 */
export function zip<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValuesOf<F>>;
export function zip(...flows: Flow<unknown>[]): Flow<unknown[]> {
  checkFlows("zip", flows);
  return createFlow((downstream, task) =>
    withGroup(task, (group) => zipInto(flows, downstream, group))
  );
}

function zipInto(
  flows: Flow<unknown>[],
  downstream: Sink<unknown[]>,
  group: Group,
): void {
  const values: unknown[] = flows.map(noop);
  const waiting = new List<Waiter<unknown[]>>();
  let missing = flows.length;
  let thrown: { error: unknown } | undefined;
  // The others are cancelled only once this has unwound the first flow.
  const deliver = watching(
    downstream,
    group.parent!,
    (error) => thrown = { error },
  );

  /** Fills one place, and gives the tuple as soon as all are filled. */
  function fill(index: number, value: unknown): unknown[] | Promise<unknown[]> {
    group.check();
    values[index] = value;
    if (--missing > 0) {
      const waiter = new Waiter<unknown[]>(group, "zip");
      waiting.add(waiter);
      return waiter.promise;
    }
    missing = flows.length;
    const tuple = values.slice();
    values.fill(undefined);
    for (let next; (next = waiting.shift());) next.resolve(tuple);
    return tuple;
  }

  flows.forEach((source, index) => {
    const sink: Sink<unknown> = index === 0
      ? (value) => after(fill(0, value), deliver)
      : (value) => after(fill(index, value), noop);
    const collect = (): Step =>
      attempt(() => run(source, sink, group), noop, (error) => {
        group.fail(error);
        if (index === 0 && thrown) group.fail(thrown.error, group.parent);
      });
    group.spawn(collect, () => group.cancel());
  });
}
