import {
  checkBoolean,
  checkFunction,
  checkOptionalFunction,
} from "../_core/check.ts";
import { isThenable } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_callback_sink.ts";
import { KeyedStarts } from "./_keyed_starts.ts";
import { operatorWithEmitter } from "./_operator.ts";
import { type PendingResult, Results } from "./_results.ts";
import { checkConcurrency, slotsFor } from "./_slots.ts";
import type { ConcurrencyOptions } from "./types.ts";

/** Options for {@linkcode mapConcurrent}. */
export interface MapConcurrentOptions<T = unknown, R = unknown>
  extends ConcurrencyOptions {
  /** Whether results keep the order of their inputs, as by default. */
  readonly ordered?: boolean | undefined;
  /**
   * Calls with the same key run one at a time, in input order. Up to 64 values
   * in all wait for their key without taking a place. Then the source waits,
   * and so do the other keys.
   */
  readonly key?: Callback<T> | undefined;
  /**
   * Gets each result that the collector will not, also what an aborted call
   * returns, exactly once. It is awaited before the collection settles.
   */
  readonly onUndelivered?: ((result: R) => unknown) | undefined;
}

/**
 * Like `map`, with up to `concurrency` calls under way. A result keeps its
 * call's place until the collector takes it, so nothing piles up behind a slow
 * call.
 *
 * A failure, of a call or of the source, aborts the calls under way and waits
 * for them. Results that were ready and next in line come before it.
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
 */
export function mapConcurrent<T, R>(
  transform: Callback<T, R>,
  options: MapConcurrentOptions<T, R>,
): Operator<T, R> {
  checkFunction("mapConcurrent", "transform", transform);
  const concurrency = checkConcurrency("mapConcurrent", options);
  const { ordered = true, key, onUndelivered } = options;
  checkBoolean("mapConcurrent", "ordered", ordered);
  checkOptionalFunction("mapConcurrent", "key", key);
  checkOptionalFunction("mapConcurrent", "onUndelivered", onUndelivered);
  return operatorWithEmitter(
    ["mapConcurrent", transform],
    (source, emitter, group) => {
      const slots = slotsFor(concurrency);
      const results = new Results(emitter, group, ordered, onUndelivered);

      /** Calls `transform` in a slot that has been taken, for a place in line. */
      const start = (
        value: T,
        pending: PendingResult<R>,
        onEnd?: () => void,
      ): void => {
        const finish = (result: R): void => {
          results.fill(pending, result, onEnd);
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
      const fail = (error: unknown): void => {
        group.fail(error);
        group.leave();
      };

      if (key) {
        const keys = new KeyedStarts(slots, group);
        const sink = callbackSink(key, group, (it, value: T) => {
          const pending = results.reserve();
          return keys.add(it, (onEnd) => start(value, pending, onEnd));
        });
        results.onTaken = keys.release;
        return run(source, sink, group);
      }
      // The source is read only with a slot in hand, for the call that comes next.
      slots.tryTake();
      results.onTaken = slots.release;
      return run(source, (value) => {
        group.throwIfCancelled();
        start(value, results.reserve());
        return slots.take(group);
      }, group);
    },
  );
}
