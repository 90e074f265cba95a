import { checkFunction } from "../_core/check.ts";
import { withGroup } from "../_core/group.ts";
import { trackCall } from "../_core/running_calls.ts";
import { type Sink, toStep } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { latestSink } from "./_parts/latest.ts";

/**
 * Like `collect`, but a new value aborts the running call of `action`. The next
 * call starts when that one has ended. A failure of the source also aborts the
 * running call.
 *
 * @example Draw only the last frame
 * ```ts
 * import { collectLatest, delay, flowOf } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const drawn: number[] = [];
 * await flowOf(1, 2).pipe(collectLatest(async (frame, ctx) => {
 *   await delay(1, ctx);
 *   drawn.push(frame);
 * }));
 *
 * assertEquals(drawn, [2]);
 * ```
 *
 * @category Terminals
 */
export function collectLatest<T>(
  action: Callback<T>,
  options?: WaitOptions<null>,
): Terminal<T, void> {
  checkFunction("collectLatest", "action", action);
  const call = (task: Task): Sink<T> => (value) =>
    trackCall(
      ["collectLatest", action],
      task,
      toStep(action(value, task.context)),
    );
  return terminal(
    "collectLatest",
    options,
    (source, parent) =>
      withGroup(parent, (group) => run(source, latestSink(group, call), group)),
  );
}
