import {
  checkBoolean,
  checkCount,
  checkFunction,
  checkOptionalFunction,
} from "../_core/check.ts";
import { ObservedCalls } from "../_core/running_calls.ts";
import type { StageName } from "../_core/stage.ts";
import { isThenable } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";
import { captureCollectionContext } from "./_parts/collection_context.ts";
import { KeyedStarts } from "./_parts/keyed_starts.ts";
import { type PendingResult, Results } from "./_parts/results.ts";
import { checkConcurrency, slotsFor } from "./_parts/slots.ts";
import type { ConcurrencyOptions } from "./types.ts";

/**
 * Options for {@linkcode mapConcurrent}.
 *
 * @category Concurrency
 */
export interface MapConcurrentOptions<T = unknown, R = unknown>
  extends ConcurrencyOptions {
  /**
   * Whether results are emitted in the order of their inputs. If not, each is
   * emitted when its call finishes.
   *
   * @default {true}
   */
  readonly ordered?: boolean | undefined;
  /**
   * How many finished results may wait to be emitted without counting towards
   * `concurrency`. With a buffer, one slow call does not leave the other slots
   * idle. It may be `Infinity`.
   *
   * @default {0}
   */
  readonly buffer?: number | undefined;
  /**
   * Calls with the same key run one at a time, in input order. A value that
   * waits for its key does not count towards `concurrency`. It does delay the
   * results after it, unless `ordered` is `false`.
   *
   * When 64 values in all are waiting, the source waits, and so every key does.
   * If more must wait, use `groupBy` with a `buffer` in each group.
   */
  readonly key?: Callback<T> | undefined;
  /**
   * Is called once for each result that will never reach the collector,
   * including what an aborted call returns. Use it to release resources. It is
   * awaited before the collection ends.
   */
  readonly onUndelivered?: ((result: R) => unknown) | undefined;
}

/**
 * Like `map`, but runs up to `concurrency` calls at once. A finished call
 * counts towards `concurrency` until its result is emitted, so results do not
 * pile up behind a slow call. Set `buffer` to let some do so.
 *
 * If a call or the source fails, the running calls are aborted and awaited.
 * Results that are ready, with no unfinished call before them, are emitted
 * before the failure.
 *
 * With `ordered: false`, it is like `mergeMap` with an async function in RxJS.
 *
 * @example Two at a time
 * ```ts
 * import { delay, flowOf, mapConcurrent, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const doubled = flowOf(3, 1, 2).pipe(
 *   mapConcurrent((n, ctx) => delay(n, ctx).then(() => n * 2), {
 *     concurrency: 2,
 *   }),
 * );
 *
 * assertEquals(await doubled.pipe(toArray()), [6, 2, 4]);
 * ```
 *
 * @category Concurrency
 */
export function mapConcurrent<T, R>(
  transform: Callback<T, R>,
  options: MapConcurrentOptions<T, R>,
): Operator<T, R> {
  checkFunction("mapConcurrent", "transform", transform);
  const concurrency = checkConcurrency("mapConcurrent", options);
  const { ordered = true, buffer = 0, key, onUndelivered } = options;
  checkBoolean("mapConcurrent", "ordered", ordered);
  checkCount("mapConcurrent", "buffer", buffer);
  checkOptionalFunction("mapConcurrent", "key", key);
  checkOptionalFunction("mapConcurrent", "onUndelivered", onUndelivered);
  const name: StageName = ["mapConcurrent", transform];
  return operatorWithEmitter(name, (source, emitter, group) => {
    const slots = slotsFor(concurrency);
    const calls = new ObservedCalls(name, group);
    const results = new Results(emitter, group, {
      ordered,
      buffer,
      onUndelivered,
    });

    /**
     * Calls `transform`, and stores its result in `pending`. The caller has
     * taken a slot.
     */
    const start = (
      value: T,
      pending: PendingResult<R>,
      onEnd?: () => void,
    ): void => {
      const call = calls.start();
      const finish = (result: R): void => {
        calls.end(call);
        results.fill(pending, result, onEnd);
        group.leave();
      };
      const fail = (error: unknown): void => {
        calls.end(call);
        group.fail(error);
        group.leave();
      };
      group.enter();
      try {
        const outcome = transform(value, group.context);
        if (isThenable(outcome)) Promise.resolve(outcome).then(finish, fail);
        else finish(outcome);
      } catch (error) {
        fail(error);
      }
    };
    group.stage?.describe({
      running: () => calls.count,
      queued: () => results.readyCount,
      concurrency,
      isOrdered: ordered,
    });

    if (key) {
      const keys = new KeyedStarts(slots, group);
      group.stage?.describe({ isKeyed: true });
      // A call that has waited is started by the end of another value's call.
      const inContext = captureCollectionContext(group);
      const sink = callbackSink(
        ["mapConcurrent", key],
        key,
        group,
        (it, value: T) => {
          const pending = results.reserve();
          return keys.add(
            it,
            (onEnd) => inContext(() => start(value, pending, onEnd)),
          );
        },
      );
      results.releaseSlot = keys.release;
      group.stage?.describe({
        queued: () => results.readyCount + keys.waitingCount,
      });
      return run(source, sink, group);
    }
    // Take the slot before reading each value, so that no value is read until
    // its call can start.
    slots.tryTake();
    results.releaseSlot = slots.release;
    return run(source, (value) => {
      group.throwIfCancelled();
      start(value, results.reserve());
      return slots.take(group);
    }, group);
  });
}
