/**
 * Reads a Redis Streams consumer group as a flow. Start as many consumers as
 * you like, on any machines: Redis shares the messages out among them, and
 * what a dead one had not finished goes to another.
 *
 *     deno run -A examples/redis_streams.ts [URL] [NAME]
 *     redis-cli XADD jobs '*' task resize
 *
 * @module
 */
import { abortable, type Flow, flow } from "@coldflow/flow";
import { createClient } from "redis";

/** An entry of a stream. */
export interface Entry {
  readonly id: string;
  readonly message: Record<string, string>;
}

/** Options for {@linkcode consumerGroup}. */
export interface ConsumerOptions {
  readonly url: string;
  readonly stream: string;
  readonly group: string;
  /** This consumer's name, unique in the group. */
  readonly name: string;
  /** The most entries in a batch. */
  readonly count: number;
  /** A batch unacknowledged for this many milliseconds is taken over. */
  readonly claimAfter: number;
}

/**
 * Emits batches of entries, and acknowledges each once the collector is done
 * with it, so every entry is handled at least once. Do the work in the
 * collector or in sequential operators: a buffer is done with a batch as soon
 * as it holds it.
 */
export function consumerGroup(options: ConsumerOptions): Flow<Entry[]> {
  const { url, stream, group, name, count, claimAfter } = options;
  return flow(async (ctx) => {
    // A blocking read occupies a connection, so each collection has its own.
    // When it is lost the flow fails, and `retry` is the way to reconnect.
    const redis = createClient({ url, socket: { reconnectStrategy: false } });
    redis.on("error", () => {/* The pending command rejects with it too. */});

    let cursor = "0";
    async function claimAbandoned(): Promise<Entry[]> {
      const { nextId, messages } = await redis
        .xAutoClaim(stream, group, name, claimAfter, cursor, { COUNT: count });
      cursor = nextId;
      return messages.filter((entry) => entry !== null);
    }

    async function readNew(): Promise<Entry[]> {
      const reply = await redis.xReadGroup(
        group,
        name,
        { key: stream, id: ">" },
        { COUNT: count, BLOCK: claimAfter },
      );
      return reply?.[0].messages ?? [];
    }

    try {
      await abortable(redis.connect(), ctx);
      const created = redis.xGroupCreate(stream, group, "0", {
        MKSTREAM: true,
      });
      await abortable(created.catch(ignoreExistingGroup), ctx);
      while (true) {
        let batch = await abortable(claimAbandoned(), ctx);
        if (batch.length === 0) batch = await abortable(readNew(), ctx);
        if (batch.length === 0) continue;
        await ctx.emit(batch);
        await redis.xAck(stream, group, batch.map(({ id }) => id));
      }
    } finally {
      if (redis.isOpen) redis.destroy();
    }
  });
}

function ignoreExistingGroup(error: Error): void {
  if (!error.message.startsWith("BUSYGROUP")) throw error;
}

if (import.meta.main) {
  const [url = "redis://127.0.0.1:6379", name = crypto.randomUUID()] =
    Deno.args;
  const interrupt = new AbortController();
  Deno.addSignalListener("SIGINT", () => interrupt.abort());
  const jobs = consumerGroup({
    url,
    stream: "jobs",
    group: "workers",
    name,
    count: 10,
    claimAfter: 5_000,
  });
  try {
    await jobs.collect((batch) => {
      for (const { id, message } of batch) {
        console.log(id, JSON.stringify(message));
      }
    }, { signal: interrupt.signal });
  } catch (error) {
    if (error !== interrupt.signal.reason) {
      console.error(`redis_streams: ${(error as Error).message}`);
      Deno.exitCode = 1;
    }
  }
}
