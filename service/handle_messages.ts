import {
  badArgument,
  checkCount,
  checkFunction,
  checkOptionalFunction,
  checkPositive,
} from "../_core/check.ts";
import type { Callback, Context } from "../_core/types.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { checkConcurrency } from "../operators/_parts/slots.ts";
import type { ConcurrencyOptions } from "../operators/types.ts";
import { MessageGroup } from "./_message_group.ts";
import { type MessageSettings, MessageStage } from "./_message_stage.ts";

/**
 * Options for {@linkcode handleMessages}. Give exactly one of `ack` and `commit`.
 *
 * @category Messages
 */
export interface HandleMessagesOptions<T = unknown> extends ConcurrencyOptions {
  /**
   * Acknowledges one message. It is called as soon as the message is finished,
   * and several calls may be under way. If it fails, the flow fails, and the
   * message is released. If it returns, the message is acknowledged, even if
   * the stage was cancelled meanwhile.
   */
  readonly ack?: Callback<T> | undefined;
  /**
   * Stores a position, such as an offset. It gets the newest message of a
   * partition that is finished with all before it, and acknowledges them all.
   * A partition has one call at a time, and the next call covers all that
   * finished meanwhile. If it fails, the flow fails, and they are released.
   */
  readonly commit?: Callback<T> | undefined;
  /**
   * For `commit`, says which position a message belongs to. The results are
   * compared as the keys of a `Map` are. Without it, there is one partition.
   *
   * A slow partition delays no other, until its messages fill `concurrency`
   * and `buffer`.
   */
  readonly partition?: Callback<T> | undefined;
  /**
   * Messages with the same key are handled one at a time, in order, and that
   * includes `onFailure`. They are also released in order. A message that waits
   * for its key does not count towards `concurrency`. When 64 messages in all
   * are waiting, the source waits, and so every key does.
   */
  readonly key?: Callback<T> | undefined;
  /**
   * How many finished messages may wait to be acknowledged and emitted without
   * counting towards `concurrency`. With a buffer, a slow `commit` or one slow
   * message does not leave the other slots idle. It may be `Infinity`.
   *
   * @default {0}
   */
  readonly buffer?: number | undefined;
  /**
   * Is called when `handle` fails, but never once the stage is cancelled. If it
   * returns, the message is finished, and so is acknowledged. If it throws, the
   * flow fails with what it threw. Without it, the flow fails with `error`.
   */
  readonly onFailure?:
    | ((message: T, error: unknown, context: Context) => unknown)
    | undefined;
  /**
   * Tells the broker that a message is still being worked on. It is called
   * every `extendEvery` ms for each held message, also for one that waits for a
   * slot, a key or a commit. If it fails, the flow fails.
   *
   * The calls for a message stop when its `ack` begins, when its commit has
   * returned, or when the stage is cancelled. The signal of a call that is
   * under way then aborts. No call is made while the message's last one is
   * still under way.
   */
  readonly extend?: Callback<T> | undefined;
  /** The milliseconds between the calls of `extend`, which needs it. */
  readonly extendEvery?: number | undefined;
  /**
   * Gives a message back to the broker. It is called once for each held message
   * that was not acknowledged, after its `handle` has ended, however the flow
   * ends. It is awaited. If a call fails, the flow fails, and the other calls
   * are still made.
   */
  readonly release?: ((message: T) => unknown) | undefined;
}

/**
 * Calls `handle` for each message of a broker, and emits the message once it is
 * acknowledged. A message is finished when its call returns. To drop it, return
 * early. To split it, await all of its parts. To batch the parts of many
 * messages, await a function that `batchCalls` has made.
 *
 * `Promise.all` rejects with the first part that fails, so `onFailure` may be
 * called while other parts are under way. Batched calls that were given the
 * context still go on, and the flow ends after them.
 *
 * A message is _held_ from when the source emits it. Every held message is
 * either acknowledged or released, and never both.
 *
 * - When the source completes, all held messages are finished and acknowledged
 *   first. So `takeUntil` before this stage is a graceful stop.
 * - After a failure, an abort or an early stop, the running calls are aborted
 *   and awaited. A `handle` that returns after that is not acknowledged, as its
 *   work may be cut short.
 *
 * A message counts towards `concurrency` until it is emitted. Messages are
 * emitted in the order in which they were acknowledged.
 *
 * With `commit`, `dumpJobs` names the message that each position waits for. It
 * gives its partition, its key and its number, counted from 1 in this collection.
 * So does `monitor`, once the stage seems to be stuck.
 *
 * A message that is still in a `buffer` before this stage is not held. Nor is
 * one that a `filter` before it has dropped. The source may end before the last
 * `ack` or `release`, so close its connection after the collection.
 *
 * @example Acknowledge each message, and set a bad one aside
 * ```ts
 * import { flowOf } from "@coldflow/flow";
 * import { handleMessages } from "@coldflow/flow/service";
 * import { assertEquals } from "@std/assert";
 *
 * const saved: unknown[] = [];
 * const deadLetters: string[] = [];
 * const acknowledged: string[] = [];
 *
 * await flowOf("1", "oops", "3").pipe(
 *   handleMessages((text) => saved.push(JSON.parse(text)), {
 *     concurrency: 10,
 *     ack: (text) => acknowledged.push(text),
 *     onFailure: (text) => deadLetters.push(text),
 *   }),
 * ).collect();
 *
 * assertEquals(saved, [1, 3]);
 * assertEquals(deadLetters, ["oops"]);
 * assertEquals(acknowledged, ["1", "oops", "3"]);
 * ```
 *
 * @example Commit an offset, but never past an unfinished message
 * ```ts
 * import { delay, range } from "@coldflow/flow";
 * import { handleMessages } from "@coldflow/flow/service";
 * import { assertEquals } from "@std/assert";
 *
 * const commits: number[] = [];
 *
 * await range(0, 4).pipe(
 *   handleMessages((offset, ctx) => offset === 1 && delay(5, ctx), {
 *     concurrency: 10,
 *     commit: (offset) => commits.push(offset),
 *   }),
 * ).collect();
 *
 * assertEquals(commits, [0, 3]);
 * ```
 *
 * @throws {TypeError} Unless exactly one of `ack` and `commit` is given, or if
 * an option is given without the one that it belongs to.
 *
 * @category Messages
 */
export function handleMessages<T>(
  handle: Callback<T>,
  options: HandleMessagesOptions<T>,
): Operator<T> {
  const settings = checkArguments(handle, options);
  return operator(settings.name, (source, downstream, task) => {
    const group = new MessageGroup(task);
    group.spawn(() =>
      new MessageStage(settings, downstream, group).collect(source)
    );
    return group.join();
  });
}

function checkArguments<T>(
  handle: Callback<T>,
  options: HandleMessagesOptions<T>,
): MessageSettings<T> {
  const name = "handleMessages";
  checkFunction(name, "handle", handle);
  const concurrency = checkConcurrency(name, options);
  const { ack, commit, partition, key, buffer = 0 } = options;
  const { onFailure, extend, extendEvery, release } = options;
  checkOptionalFunction(name, "ack", ack);
  checkOptionalFunction(name, "commit", commit);
  checkOptionalFunction(name, "partition", partition);
  checkOptionalFunction(name, "key", key);
  checkCount(name, "buffer", buffer);
  checkOptionalFunction(name, "onFailure", onFailure);
  checkOptionalFunction(name, "release", release);
  if (extend !== undefined || extendEvery !== undefined) {
    checkFunction(name, "extend", extend);
    checkPositive(name, "extendEvery", extendEvery);
  }
  const acknowledge = ack ?? commit;
  if (!acknowledge) badArgument(name, "ack or commit", "a function", undefined);
  if (ack && commit) {
    badArgument(name, "commit", "left out when ack is given", commit);
  }
  if (ack && partition) {
    badArgument(name, "partition", "given with commit, not ack", partition);
  }
  return {
    name: [name, handle],
    handle,
    concurrency,
    buffer,
    key,
    acknowledge,
    commits: commit !== undefined,
    partition,
    onFailure,
    extend,
    extendEvery: extendEvery ?? Infinity,
    release,
  };
}
