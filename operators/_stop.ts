import { Cancellation } from "../_core/failure.ts";
import { attempt, noop, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import { type Flow, run } from "../flow/_flow.ts";

/**
 * Collects `source` until the sink calls `stop`, which unwinds the upstream by
 * throwing. Each stop has its own identity, so no other stage mistakes it.
 */
export function runUntilStop<T>(
  source: Flow<T>,
  task: Task,
  sinkFor: (stop: () => never) => Sink<T>,
): Step {
  const reason = new Cancellation("The collector needs no more values");
  const sink = sinkFor(() => {
    throw reason;
  });
  return attempt(() => run(source, sink, task), noop, (error) => {
    if (error !== reason) throw error;
  });
}
