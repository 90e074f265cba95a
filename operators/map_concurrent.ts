import { checkBoolean, checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import { Ring } from "../_core/ring.ts";
import { isThenable } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { operatorWithOutlet } from "./_operator.ts";
import { checkConcurrency, slotsFor } from "./_slots.ts";
import type { ConcurrencyOptions } from "./types.ts";

/** Options for {@linkcode mapConcurrent}. */
export interface MapConcurrentOptions extends ConcurrencyOptions {
  /** Whether results keep the order of their inputs, as by default. */
  readonly ordered?: boolean | undefined;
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
  options: MapConcurrentOptions,
): Operator<T, R> {
  checkFunction("mapConcurrent", "transform", transform);
  const concurrency = checkConcurrency("mapConcurrent", options);
  const { ordered = true } = options;
  checkBoolean("mapConcurrent", "ordered", ordered);
  return operatorWithOutlet((source, outlet, group) => {
    const slots = slotsFor(concurrency);
    // The source is read only with a slot in hand, for the call that comes next.
    slots.tryTake();
    /** Calls in the order of delivery: as they started, or as they finished. */
    const line = new Ring<{ result: R | typeof NONE }>();
    let flushing = false;

    const flush = outlet.onFree = (): void => {
      if (flushing) return;
      flushing = true;
      while (!outlet.busy && line.size > 0 && line.at(0).result !== NONE) {
        slots.release();
        outlet.push(line.shift().result as R);
      }
      flushing = false;
    };

    const fail = (error: unknown): void => {
      group.fail(error);
      group.leave();
    };

    return run(source, (value) => {
      group.check();
      const call: { result: R | typeof NONE } = { result: NONE };
      const finish = (result: R): void => {
        // What an aborted call returns may be cut short, so it is dropped.
        if (!group.cancelled) {
          call.result = result;
          if (!ordered) line.push(call);
          flush();
        }
        group.leave();
      };
      if (ordered) line.push(call);
      group.enter();
      try {
        const outcome = transform(value, group.context);
        if (isThenable(outcome)) Promise.resolve(outcome).then(finish, fail);
        else finish(outcome);
      } catch (error) {
        fail(error);
      }
      return slots.take(group);
    }, group);
  });
}
