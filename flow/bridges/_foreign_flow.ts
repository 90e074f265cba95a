import { linkedSink } from "../../_core/collector_watch.ts";
import { withGroup } from "../../_core/group.ts";
import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Flow } from "../_flow.ts";
import { has } from "./_shapes.ts";

/**
 * Whether `input` is a flow of another copy of this library. A Minipass stream,
 * as `tar` and `glob` return, has the same three methods, but no flow has `on`.
 */
export function isForeignFlow<T>(input: unknown): input is Flow<T> {
  return has(input, "collect") && has(input, "pipe") &&
    has(input, Symbol.asyncIterator) && !has(input, "on");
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
