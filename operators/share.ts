import { checkCount, checkOptions } from "../_core/check.ts";
import { Group } from "../_core/group.ts";
import { after, attempt, type Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { checkFlow, createFlow, run } from "../flow/_flow.ts";
import type { SharedBuffer } from "../flow/hot/_shared_buffer.ts";
import type { Operator } from "../flow/types.ts";
import { sharingBuffer } from "./_sharing.ts";

/** Options for {@linkcode share}. */
export interface ShareOptions {
  /** How many of this run's latest values a new collector gets. 0 by default. */
  readonly replay?: number | undefined;
}

/** One collection of the upstream, and those who read it. */
interface SharedRun<T> {
  readonly buffer: SharedBuffer<T>;
  readonly upstream: Group;
  collectors: number;
  /** Whether some collector has been given the upstream's failure. */
  reported: boolean;
}

/**
 * Shares one collection among all who collect at the same time. It starts with
 * the first of them, and is cancelled and waited for by the last to leave.
 * Completion and failure reach them all, and the next collector starts it anew.
 * One that comes before any has been given a failure is given that failure too.
 *
 * @example One request for two readers
 * ```ts
 * import { from, last, share } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * let requests = 0;
 * const reply = from(() => Promise.resolve(++requests)).pipe(share());
 * const values = await Promise.all([reply.pipe(last()), reply.pipe(last())]);
 *
 * assertEquals(values, [1, 1]);
 * ```
 */
export function share<T>(options?: ShareOptions): Operator<T> {
  checkOptions("share", options);
  const { replay = 0 } = options ?? {};
  checkCount("share", "replay", replay);
  return (source) => {
    checkFlow("pipe", "the source", source);
    let current: SharedRun<T> | undefined;
    /** The latest upstream that has not ended, which a new one waits for. */
    let previous: Group | undefined;

    const retire = (shared: SharedRun<T>): void => {
      if (current === shared) current = undefined;
    };

    const start = (shared: SharedRun<T>): void => {
      const { buffer, upstream } = shared;
      const before = previous;
      previous = upstream;
      // At once: with no reader to hold it back, a busy upstream never yields.
      buffer.subscribers.onCount = (count) => {
        if (count > 0 || upstream.failed) return;
        retire(shared);
        upstream.cancel();
      };
      const collect = (): Step =>
        run(source, (value) => buffer.emit(value, upstream), upstream);
      upstream.spawn(() => after(before?.idle(), collect), () => {
        if (previous === upstream) previous = undefined;
        // A failed round stays until it is seen, so retries all join the next.
        if (!upstream.failed) retire(shared);
        buffer.close({ failed: upstream.failed, cause: upstream.error });
      });
    };

    const leave = (shared: SharedRun<T>, task: Task): Step => {
      const { upstream } = shared;
      if (--shared.collectors === 0 || shared.reported) retire(shared);
      if (shared.collectors > 0) return task.finish();
      return after(upstream.idle(), () => {
        if (upstream.failed && !shared.reported) {
          task.recordFailure(upstream.error);
        }
        task.finish();
      });
    };

    return createFlow("share", (sink, parent) => {
      const shared = current ??= {
        buffer: sharingBuffer<T>(replay),
        upstream: new Group(),
        collectors: 0,
        reported: false,
      };
      const isFirst = shared.collectors++ === 0;
      const task = new Task(parent);
      const reading = shared.buffer.run(sink, task);
      if (isFirst) start(shared);
      return attempt(() => reading, () => leave(shared, task), (error) => {
        const { failed, error: failure } = shared.upstream;
        if (failed && Object.is(error, failure)) shared.reported = true;
        task.fail(error);
        return leave(shared, task);
      });
    });
  };
}
