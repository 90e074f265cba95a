import { checkCount, checkOptions } from "../_core/check.ts";
import { Group } from "../_core/group.ts";
import { after, attempt, type Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { checkFlow, createFlow, run } from "../flow/_flow.ts";
import type { SharedBuffer } from "../flow/hot/_shared_buffer.ts";
import type { Operator } from "../flow/types.ts";
import { sharingBuffer } from "./_parts/sharing.ts";

/**
 * Options for {@linkcode share}.
 *
 * @category Sharing and state
 */
export interface ShareOptions {
  /**
   * How many of the current run's latest values a new collector gets first.
   *
   * @default {0}
   */
  readonly replay?: number | undefined;
}

/** One collection of the upstream, and the state of its collectors. */
interface SharedRun<T> {
  readonly buffer: SharedBuffer<T>;
  readonly upstream: Group;
  collectors: number;
  /** Whether some collector has been given the upstream's failure. */
  reported: boolean;
}

/**
 * Runs the source once for all collectors that are active at the same time. The
 * first collector starts it. The last one to leave cancels it, and waits for
 * its cleanup.
 *
 * When the source completes or fails, so does every collector. The next
 * collector then starts a new run, with nothing to replay. But until some
 * collector has received a run's failure, a new collector joins that run and
 * fails too.
 *
 * With `replay`, it is like `shareReplay` with `refCount: true` in RxJS.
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
 *
 * @category Sharing and state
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

    const refuseNewCollectors = (shared: SharedRun<T>): void => {
      if (current === shared) current = undefined;
    };

    const createRun = (): SharedRun<T> => {
      const buffer = sharingBuffer<T>(replay);
      const upstream = new Group();
      const shared = { buffer, upstream, collectors: 0, reported: false };
      // Cancel the moment that the last subscriber leaves, which may be before
      // `start`. With none to wait for, a synchronous upstream would run forever.
      const cancelIfUnwanted = (count: number): void => {
        if (count > 0 || upstream.failed) return;
        refuseNewCollectors(shared);
        upstream.cancel();
      };
      buffer.subscribers.onCount = cancelIfUnwanted;
      return shared;
    };

    const start = (shared: SharedRun<T>): void => {
      const { buffer, upstream } = shared;
      const before = previous;
      previous = upstream;
      const collect = (): Step =>
        run(source, (value) => buffer.emit(value, upstream), upstream);
      upstream.spawn(() => after(before?.idle(), collect), () => {
        if (previous === upstream) previous = undefined;
        // A failed run stays current until a collector has received the
        // failure, so that collectors which retry all join the same new run.
        if (!upstream.failed) refuseNewCollectors(shared);
        buffer.close({ failed: upstream.failed, cause: upstream.error });
      });
    };

    const leave = (shared: SharedRun<T>, task: Task): Step => {
      const { upstream } = shared;
      if (--shared.collectors === 0 || shared.reported) {
        refuseNewCollectors(shared);
      }
      if (shared.collectors > 0) return task.finish();
      return after(upstream.idle(), () => {
        if (upstream.failed && !shared.reported) {
          task.recordFailure(upstream.error);
        }
        task.finish();
      });
    };

    return createFlow("share", (sink, parent) => {
      const shared = current ??= createRun();
      const isFirst = shared.collectors++ === 0;
      const task = new Task(parent);
      const reading = shared.buffer.run(sink, task);
      if (isFirst) {
        // A busy upstream must not keep this collector's timeout from expiring.
        shared.upstream.deadline = task.deadline;
        start(shared);
      }
      return attempt(() => reading, () => leave(shared, task), (error) => {
        const { failed, error: failure } = shared.upstream;
        if (failed && Object.is(error, failure)) shared.reported = true;
        task.fail(error);
        return leave(shared, task);
      });
    });
  };
}
