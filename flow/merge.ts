import { withGroup } from "../_core/group.ts";
import { noop, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import { bufferedFlow, type Producer } from "./_buffered.ts";
import { checkFlows, definitionOf, type Flow, run } from "./_flow.ts";
import type { ValueOf } from "./types.ts";

/**
 * Collects all flows at once, and emits their values as they come. It has a
 * buffer of 64, which a `buffer` just after it replaces.
 *
 * @example The quicker comes first
 * ```ts
 * import { flowOf, merge, timer, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await merge(timer(1), flowOf("now")).pipe(toArray());
 *
 * assertEquals(values, ["now", 0]);
 * ```
 *
 * @category Builders
 */
export function merge<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValueOf<F[number]>>;
export function merge<T>(...flows: Flow<T>[]): Flow<T> {
  checkFlows("merge", flows);
  const producer: Producer<T> = (queue, group) => {
    group.stage?.describe({ hasFixedInputs: true });
    const sink = queue.sink(group);
    for (const source of flows) group.spawn(() => run(source, sink, group));
  };
  // This runs under a cancelled task, where `run` reads nothing and only closes
  // an input's open stream.
  const closeUnread = (task: Task): Step =>
    withGroup(task, (group) => {
      for (const source of flows) group.spawn(() => run(source, noop, group));
    });
  const hasOpenStream = flows.some((it) => definitionOf(it).closeUnread);
  return bufferedFlow({
    name: "merge",
    producer,
    options: {},
    closeUnread: hasOpenStream ? closeUnread : undefined,
  });
}
