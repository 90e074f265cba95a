import {
  attempt,
  noop,
  type Sink,
  type Step,
  watchErrors,
} from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import { type Flow, run } from "../flow/_flow.ts";

/**
 * Collects `source`, and gives `onFailure` only what failed upstream: never the
 * collector's error, an early stop or a cancellation.
 */
export function runCatching<T>(
  source: Flow<T>,
  downstream: Sink<T>,
  task: Task,
  onFailure: (error: unknown) => Step,
): Step {
  let downstreamThrew = false;
  const sink = watchErrors(downstream, () => downstreamThrew = true);
  return attempt(() => run(source, sink, task), noop, (error) => {
    if (downstreamThrew || task.cancelled) throw error;
    return onFailure(error);
  });
}
