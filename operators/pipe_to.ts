import { checkBoolean } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { attempt, noop, type Step } from "../_core/step.ts";
import { runTerminal, type Task } from "../_core/task.ts";
import type { WaitOptions } from "../_core/types.ts";
import type { SendChannel } from "../channels/types.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { type NodeWritableLike, openerOf } from "../flow/bridges/_opener.ts";
import type { Terminal } from "../flow/types.ts";

/**
 * Options for {@linkcode pipeTo}. They have the same names as for a web stream.
 *
 * @category Bridges
 */
export interface PipeToOptions<NoSignal extends null = never>
  extends WaitOptions<NoSignal> {
  /**
   * Leaves the destination open when the flow completes.
   *
   * @default {false}
   */
  readonly preventClose?: boolean | undefined;
  /**
   * Leaves the destination open when the flow fails or is aborted.
   *
   * @default {false}
   */
  readonly preventAbort?: boolean | undefined;
}

/**
 * Writes every value to a web stream, a Node stream, a channel or the `stdin` of
 * `Bun.spawn`, as fast as it takes them, and then closes it.
 *
 * A failure of the flow aborts the destination once the earlier values are
 * written, and an abort does so at once. A destination that fails or closes
 * cancels the flow, and its error is thrown.
 * One that closes early gives the `code` `ERR_STREAM_PREMATURE_CLOSE`. Node's
 * standard output and error are never ended or destroyed.
 *
 * A web stream cannot be aborted in the middle of a write, so that write is
 * waited for. Its sink can use `controller.signal` to end it early.
 *
 * @example Write to a web stream
 * ```ts
 * import { flowOf, pipeTo } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * let text = "";
 * const page = new WritableStream<string>({ write: (s) => void (text += s) });
 * await flowOf("a", "b").pipe(pipeTo(page));
 *
 * assertEquals(text, "ab");
 * ```
 *
 * @throws {TypeError} If `destination` is not a writable stream or a channel.
 * @category Bridges
 */
export function pipeTo<T>(
  destination: WritableStream<T> | SendChannel<T> | NodeWritableLike,
  options?: PipeToOptions<null>,
): Terminal<T, void> {
  const open = openerOf<T>(destination);
  tokenOf("pipeTo", options);
  const { preventClose = false, preventAbort = false } = options ?? {};
  checkBoolean("pipeTo", "preventClose", preventClose);
  checkBoolean("pipeTo", "preventAbort", preventAbort);
  const copy = (source: Flow<T>, task: Task): Step => {
    // Each step runs even if an earlier one failed, and all failures are kept.
    const recordingFailure = (work: () => Step): Step =>
      attempt(work, noop, (error) => void task.recordFailure(error));
    const isHealthy = (): boolean => !task.failed && !task.cancelled;
    return recordingFailure(async () => {
      const { write, flush, close, abort, release } = open(task, (error) => {
        task.recordFailure(error);
        task.cancel(error);
      });
      await recordingFailure(() => run(source, write, task));
      await recordingFailure(isHealthy() && !preventClose ? close : flush);
      if (!isHealthy() && !preventAbort) {
        task.cancel(task.error);
        await recordingFailure(() =>
          abort(task.failed ? task.error : task.reason)
        );
      }
      await release();
    });
  };
  // This does not use `terminal`, because even with a signal that is already
  // aborted it must abort the destination.
  return (source) =>
    runTerminal(
      "pipeTo",
      tokenOf("pipeTo", options),
      (task) => copy(source, task),
    );
}
