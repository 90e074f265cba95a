import { restartLoop } from "../../_core/restart.ts";
import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Flow } from "../../flow/_flow.ts";
import { runCatching } from "./run.ts";

/**
 * Collects `source` again after each failure, until `onFailure` throws. That may
 * tell a monitor that the stage `isPaused`, which lasts until the next attempt.
 */
export function runRetrying<T>(
  source: Flow<T>,
  downstream: Sink<T>,
  task: Task,
  onFailure: (error: unknown) => Step,
): Step {
  let again = true;
  return restartLoop(task, () => again, () => {
    again = false;
    task.stage?.describe({ isPaused: false });
    return runCatching(source, downstream, task, (error) => {
      again = true;
      return onFailure(error);
    });
  });
}
