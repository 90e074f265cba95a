import {
  checkFunction,
  checkLimit,
  checkNonNegative,
  checkOptionalFunction,
  checkOptions,
} from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { refuseWait } from "../_core/refusal.ts";
import { formatStageName } from "../_core/stage.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import { Batcher } from "./_batcher.ts";

/**
 * Options for {@linkcode batchCalls}.
 *
 * @category Messages
 */
export interface BatchCallsOptions {
  /**
   * The most items in a batch. A full batch starts as soon as a slot is free.
   * It has no default, and may be `Infinity`.
   */
  readonly size: number;
  /**
   * How many milliseconds the oldest item waits for others. With 0, calls that
   * are made before the event loop turns go together. With `Infinity`, only a
   * full batch starts.
   *
   * @default {0}
   */
  readonly timeout?: number | undefined;
  /**
   * How many batches run at once. While all slots are busy, items gather.
   * Batches start in the order of their items.
   *
   * @default {1}
   */
  readonly concurrency?: number | undefined;
  /**
   * Says whether an error of `run` is the fault of some items, such as a
   * violated constraint. The batch is then run again in halves, in order and in
   * the same slot, until only the callers of those items fail. Use it only if
   * `run` does all or nothing.
   *
   * If it throws, the callers reject with what it threw.
   */
  readonly isolate?: Callback<unknown, boolean> | undefined;
}

/**
 * Makes a function of one item from `run`, a function of many. Calls that are
 * made close together share one call of `run`. Like a `Mutex`, the function
 * needs no owner and no closing, and it holds no timer while it is idle.
 *
 * `run` returns an array with one result for each item, in their order, or
 * nothing. Anything else is a `TypeError`. If `run` fails, each caller of that
 * batch rejects with its error. It is called in the async context in which
 * `batchCalls` was called.
 *
 * A caller that is cancelled before its batch starts is left out of it. One
 * that is cancelled later rejects at once, and the others go on. When the last
 * caller of a running batch is cancelled, the batch's signal aborts, and that
 * caller waits for its cleanup.
 *
 * `dumpJobs` says what each caller waits for: more items, a free slot or its
 * batch. In `monitor`, that time is work of the stage that made the call.
 *
 * On Cloudflare Workers, make the function inside a request. There, one request
 * cannot wait for a batch that another has started.
 *
 * @example One query for three calls
 * ```ts
 * import { batchCalls } from "@coldflow/flow/service";
 * import { assertEquals } from "@std/assert";
 *
 * const queries: number[][] = [];
 * const loadName = batchCalls((ids: number[]) => {
 *   queries.push(ids);
 *   return ids.map((id) => `user ${id}`);
 * }, { size: 100 });
 *
 * const names = await Promise.all([loadName(1), loadName(2), loadName(3)]);
 *
 * assertEquals(names, ["user 1", "user 2", "user 3"]);
 * assertEquals(queries, [[1, 2, 3]]);
 * ```
 *
 * @example A bad row fails only its own caller
 * ```ts
 * import { batchCalls } from "@coldflow/flow/service";
 * import { assertEquals } from "@std/assert";
 *
 * const table: number[] = [];
 * const insert = batchCalls((prices: number[]) => {
 *   if (prices.some((it) => it < 0)) throw new RangeError("Negative price");
 *   table.push(...prices);
 * }, { size: 100, isolate: (error) => error instanceof RangeError });
 *
 * const results = await Promise.allSettled([insert(5), insert(-1), insert(7)]);
 *
 * assertEquals(results[1].status, "rejected");
 * assertEquals(table, [5, 7]);
 * ```
 *
 * @category Messages
 */
export function batchCalls<T, R = void>(
  run: Callback<T[], readonly R[] | void>,
  options: BatchCallsOptions,
): (item: T, options?: WaitOptions<null>) => Promise<R> {
  checkFunction("batchCalls", "run", run);
  checkOptions("batchCalls", options);
  checkLimit("batchCalls", "size", options?.size);
  const { size, timeout = 0, concurrency = 1, isolate } = options;
  checkNonNegative("batchCalls", "timeout", timeout);
  checkLimit("batchCalls", "concurrency", concurrency);
  checkOptionalFunction("batchCalls", "isolate", isolate);
  const name = formatStageName(["batchCalls", run]);
  const batcher = new Batcher({
    name,
    run,
    size,
    timeout,
    concurrency,
    isolate,
  });
  const batched = (item: T, callOptions?: WaitOptions<null>): Promise<R> => {
    const token = tokenOf("batchCalls", callOptions);
    return token?.cancelled ? refuseWait(token) : batcher.add(item, token);
  };
  // `monitor` and `dumpJobs` call a stage by the name of its callback.
  return Object.defineProperty(batched, "name", { value: name });
}
