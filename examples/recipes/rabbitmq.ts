/** Handles the messages of a RabbitMQ queue, with `amqplib`. */
import * as f from "@coldflow/flow";
import { handleMessages } from "@coldflow/flow/service";
import type { Channel, ChannelModel, Message } from "amqplib";

/** Options for {@linkcode handleQueue}. */
export interface QueueOptions {
  /** Also the channel's prefetch, so that RabbitMQ sends no more than this. */
  readonly concurrency: number;
  /** Ends the reading. The messages that were taken are still handled. */
  readonly stop: AbortSignal;
  /**
   * Saves a bad message elsewhere. Do not `nack` it here: it is acknowledged
   * next, and RabbitMQ closes a channel that answers a message twice.
   */
  readonly onFailure?: (
    message: Message,
    error: unknown,
    ctx: f.Context,
  ) => unknown;
}

/** Handles each message at least once, and emits it once it is acknowledged. */
export function handleQueue(
  connection: ChannelModel,
  queue: string,
  handle: (message: Message, ctx: f.Context) => unknown,
  { concurrency, stop, onFailure }: QueueOptions,
): f.Flow<Message> {
  return f.flow(async (ctx) => {
    const channel = await connection.createChannel();
    channel.on("error", () => {/* The next use of it fails too. */});
    try {
      await f.abortable(channel.prefetch(concurrency), ctx);
      const ack = (message: Message) => channel.ack(message);
      await ctx.emitAll(
        messagesOf(channel, queue).pipe(
          f.takeUntil(stop),
          handleMessages(handle, { concurrency, ack, onFailure }),
        ),
      );
    } finally {
      // RabbitMQ puts back all that a closed channel has not acknowledged.
      await channel.close().catch(ignoreIfClosed);
    }
  });
}

function messagesOf(channel: Channel, queue: string): f.Flow<Message> {
  return f.callbackFlow<Message>(async ({ trySend, close, awaitClose }) => {
    channel.on("error", (error) => close(error));
    channel.on("close", () => close(new Error("The channel is closed")));
    const { consumerTag } = await channel.consume(queue, (message) => {
      if (!message) close(new Error(`RabbitMQ stopped delivering ${queue}`));
      // This fails only after the end. Closing the channel puts the message back.
      else void trySend(message);
    });
    await awaitClose(() => channel.cancel(consumerTag).catch(ignoreIfClosed));
  }).pipe(f.buffer(Infinity)); // the prefetch is its limit
}

function ignoreIfClosed(error: Error): void {
  if (error.name !== "IllegalOperationError") throw error;
}
