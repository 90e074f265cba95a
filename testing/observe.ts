import { checkCount, checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { runTerminal } from "../_core/task.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";
import { checkFlow, type Flow } from "../flow/_flow.ts";
import { Recording } from "./_recording.ts";

/**
 * Reads the events of a flow in order. An event is a value, the completion or a
 * failure. A method rejects if the next event is not the kind that it expects.
 *
 * @category Testing
 */
export interface Probe<T> {
  /** Waits for the next event, which must be a value. */
  next(): Promise<T>;
  /** Waits for the next event, which must be the completion. */
  complete(): Promise<void>;
  /** Waits for the next event, which must be a failure, and gives its error. */
  error(): Promise<unknown>;
  /** Passes over the next `count` events, which must be values. */
  skip(count: number): Promise<void>;
  /** Throws if an event has arrived and is unread. It does not wait. */
  expectNoEvents(): void;
  /** Stops the flow and waits for its cleanup. Unread events are dropped, except a failure. */
  cancel(): Promise<void>;
}

/**
 * Collects `source` while `block` reads its events, and cancels it afterwards.
 * The flow runs up to 1,024 events ahead of the probe.
 *
 * @example Step through a state
 * ```ts
 * import { MutableStateFlow } from "@coldflow/flow";
 * import { observe } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * const state = new MutableStateFlow("idle");
 * await observe(state, async (probe) => {
 *   assertEquals(await probe.next(), "idle");
 *   state.value = "busy";
 *   assertEquals(await probe.next(), "busy");
 * });
 * ```
 *
 * @throws {Error} If `block` leaves an event unread. The message lists them.
 * @category Testing
 */
export function observe<T, R>(
  source: Flow<T>,
  block: (probe: Probe<T>) => Awaitable<R>,
  options?: WaitOptions<null>,
): Promise<R> {
  checkFlow("observe", "source", source);
  checkFunction("observe", "block", block);
  return runTerminal("observe", tokenOf("observe", options), async (task) => {
    task.throwIfCancelled();
    const recording = new Recording(source, task);
    let result: R;
    try {
      result = await block({
        next: async () => (await recording.expect("value")).payload as T,
        complete: async () => void await recording.expect("completion"),
        error: async () => (await recording.expect("failure")).payload,
        skip(count): Promise<void> {
          checkCount("skip", "count", count);
          return recording.skip(count);
        },
        expectNoEvents: () => recording.expectNone(),
        cancel: () => recording.cancel(),
      });
    } catch (error) {
      task.fail(error);
      await recording.cancel();
      for (const event of recording.takeUnread()) task.fail(event.payload);
      throw error;
    }
    await (task.cancelled ? recording.cancel() : recording.stop());
    recording.expectNone();
    return result;
  });
}
