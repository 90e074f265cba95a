import { checkFunction } from "../_core/check.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";
import { checkChannelOptions } from "./_queue.ts";
import { queueOf } from "./_registry.ts";
import { Channel } from "./channel.ts";
import type { ChannelOptions, ReceiveChannel, SendChannel } from "./types.ts";

/**
 * The scope of an {@linkcode actor}.
 *
 * @category Channels
 */
export interface ActorScope<out T> extends Scope {
  /** The mailbox. It is cancelled with the actor. */
  readonly channel: ReceiveChannel<T>;
}

/**
 * Launches `block` in `scope`, and returns the sending end of its mailbox.
 * Closing the mailbox lets the actor finish what was sent. Once the actor ends,
 * sends are refused and unread messages go to `onUndelivered`.
 *
 * @throws {Error} If `scope` has finished.
 *
 * @example State that one task owns
 * ```ts
 * import { actor, scope } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * let total = 0;
 * await scope(async (s) => {
 *   const adder = actor<number>(s, async ({ channel }) => {
 *     for await (const n of channel) total += n;
 *   });
 *   await adder.send(1);
 *   await adder.send(2);
 *   adder.close();
 * });
 *
 * assertEquals(total, 3);
 * ```
 *
 * @category Channels
 */
export function actor<T>(
  scope: Scope,
  block: (scope: ActorScope<T>) => unknown,
  options?: ChannelOptions<T>,
): SendChannel<T> {
  const owner = coroutineOf("actor", scope);
  checkFunction("actor", "block", block);
  checkChannelOptions("actor", options);
  const channel = new Channel(options);
  const mailbox = queueOf("actor", channel);
  const job = owner.child("actor");
  mailbox.owner = job;
  const closeMailbox = (): void => {
    const cause = job.failed ? job.error : job.reason;
    mailbox.close({ failed: job.cancelled, cause });
    mailbox.cancel(cause);
  };
  job.addListener({ cancel: closeMailbox });
  job.whenEnded(closeMailbox);
  job.start(() => block(Object.assign(job.toScope(), { channel })));
  return channel;
}
