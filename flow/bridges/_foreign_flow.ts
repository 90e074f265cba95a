import { linkedSink } from "../../_core/collector_watch.ts";
import { withGroup } from "../../_core/group.ts";
import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Flow } from "../_flow.ts";
import { has, tagOf } from "./_shapes.ts";

/**
 * Whether `input` is a flow of another copy of this library. Its methods alone
 * would not show that: other objects have a `collect` that returns their values.
 */
export function isForeignFlow<T>(input: unknown): input is Flow<T> {
  return has(input, "collect") && tagOf(input) === "Flow";
}

/**
 * Collects it by its public API. The other copy knows nothing of this one's
 * early stops, so a stop reaches it as an abort.
 */
export function runForeignFlow<T>(
  source: Flow<T>,
  downstream: Sink<T>,
  task: Task,
): Step {
  return withGroup(task, (group) => {
    const sink = linkedSink(downstream, group);
    return source.collect((value) => sink(value), group.context);
  });
}
