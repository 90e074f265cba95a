import { wrapMethod } from "../_core/wrap_method.ts";
import type { Queue } from "../channels/_queue.ts";
import type { StageRun } from "./_stage_run.ts";

/**
 * Like `observeSink`, for stages that send to a queue. They have emitted a value
 * when the queue accepts it, and are blocked while any sender waits. The watch
 * lasts until the result is called.
 */
export function observeQueue<T>(
  queue: Queue<T>,
  runs: readonly StageRun[],
): () => void {
  let isBlocked = false;
  const setBlocked = (now: boolean): void => {
    if (now === isBlocked) return;
    isBlocked = now;
    for (const run of runs) {
      if (now) run.block();
      else run.unblock();
    }
  };
  const noteValue = (): void => {
    setBlocked(true);
    for (const { row } of runs) row.values++;
    setBlocked(!queue.senders.isEmpty);
  };

  const unwrappers = [
    wrapMethod(queue, "offer", (offer) => {
      if (!offer()) return false;
      noteValue();
      runs[0].onValue();
      return true;
    }),
    wrapMethod(queue, "enqueue", (enqueue) => {
      setBlocked(true);
      return enqueue();
    }),
    wrapMethod(queue, "poll", (poll) => {
      // Taking a value makes room for that of the first sender who waits.
      const acceptsOne = !queue.senders.isEmpty;
      const value = poll();
      if (acceptsOne) noteValue();
      else setBlocked(false);
      return value;
    }),
  ];
  return () => unwrappers.forEach((unwrap) => unwrap());
}
