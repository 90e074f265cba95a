/**
 * Handles the entries of a Redis stream concurrently, in order per key, and
 * acknowledges only what is done. Start as many consumers as you like, each with
 * a name of its own: what a dead one had not finished goes to another.
 *
 * The order holds within one consumer, even if it restarts under the same name.
 * It does not hold across consumers, because Redis ignores the key when it hands
 * out entries. If you need that, choose the stream by key, and give each consumer
 * a stream of its own.
 *
 *     deno run -A examples/redis_streams.ts [URL] [NAME]
 *     redis-cli XADD jobs '*' key photo-1 task resize
 *
 * @module
 */
import {
  abortable,
  type Context,
  type Flow,
  flow,
  map,
  type Settled,
  withRetry,
} from "@coldflow/flow";
import { handleMessages } from "@coldflow/flow/service";
import { createClient } from "redis";

/** An entry of a stream. Those with the same `message.key` are kept in order. */
export interface Entry {
  readonly id: string;
  readonly message: Record<string, string>;
}

/** Options for {@linkcode consume}. */
export interface ConsumerOptions {
  readonly url: string;
  readonly stream: string;
  readonly group: string;
  /** Unique in the group. Keep it over a restart, to keep the order too. */
  readonly name: string;
  readonly concurrency: number;
  /** An entry that fails this many more times moves to `<stream>:dead`. */
  readonly retries: number;
  /**
   * The milliseconds after which others take over the entries of a consumer that
   * has died. Use one value for the whole group. A live consumer keeps its
   * entries however long they take, so give a handler that may hang a timeout.
   */
  readonly claimAfter: number;
}

/** Handles each entry at least once, and emits how it went once acknowledged. */
export function consume(
  options: ConsumerOptions,
  handle: (entry: Entry, context: Context) => unknown,
): Flow<Settled<Entry, unknown>> {
  const { url, stream, group, name, concurrency, retries } = options;
  return flow(async (ctx) => {
    // A blocking read occupies its connection, so acknowledging needs another.
    using reader = clientFor(url);
    using writer = clientFor(url);
    await abortable(Promise.all([reader.connect(), writer.connect()]), ctx);
    const outcomes = new WeakMap<Entry, Settled<Entry, unknown>>();

    const acknowledged = entries(reader, options).pipe(
      handleMessages(async (input, { signal }) => {
        const attempt = (ctx: Context) => handle(input, ctx);
        const value = await withRetry(retries, attempt, {
          backoff: {},
          signal,
        });
        outcomes.set(input, { status: "fulfilled", value, input });
      }, {
        concurrency,
        key: ({ id, message }) => message.key ?? id,
        ack: ({ id }, ctx) => abortable(writer.xAck(stream, group, id), ctx),
        // This resets the idle time, and does not count as another delivery.
        extend: ({ id }, ctx) =>
          abortable(writer.xClaimJustId(stream, group, name, 0, id), ctx),
        extendEvery: Math.max(options.claimAfter / 4, 1),
        onFailure(input, reason, ctx) {
          outcomes.set(input, { status: "rejected", reason, input });
          const message = JSON.stringify(input.message);
          const letter = { id: input.id, error: String(reason), message };
          return abortable(writer.xAdd(`${stream}:dead`, "*", letter), ctx);
        },
      }),
    );
    await ctx.emitAll(acknowledged.pipe(map((entry) => outcomes.get(entry)!)));
  });
}

/**
 * First the entries that an earlier run with this name left unfinished. Then,
 * in turn, those of dead consumers and new ones. It takes one at a time, because
 * an entry's claim is extended only once it is emitted.
 */
function entries(
  redis: ReturnType<typeof clientFor>,
  { stream, group, name, claimAfter }: ConsumerOptions,
): Flow<Entry> {
  return flow(async (ctx) => {
    const pending = (filter: { consumer: string } | { IDLE: number }) =>
      abortable(redis.xPendingRange(stream, group, "-", "+", 1e9, filter), ctx);
    const claim = async (id: string, idle: number) => {
      const claiming = redis.xClaim(stream, group, name, idle, id);
      const [entry] = await abortable(claiming, ctx);
      if (entry) await ctx.emit(entry); // unless it was deleted, or taken
    };
    const created = redis.xGroupCreate(stream, group, "0", { MKSTREAM: true });
    await abortable(created.catch(ignoreExistingGroup), ctx);

    for (const { id } of await pending({ consumer: name })) await claim(id, 0);
    const read = { COUNT: 1, BLOCK: Math.ceil(claimAfter / 2) };
    while (true) {
      for (const { id, consumer } of await pending({ IDLE: claimAfter })) {
        if (consumer !== name) await claim(id, claimAfter);
      }
      const nextSearch = performance.now() + read.BLOCK;
      do {
        const unread = { key: stream, id: ">" };
        const reading = redis.xReadGroup(group, name, unread, read);
        const reply = await abortable(reading, ctx);
        for (const entry of reply?.[0].messages ?? []) await ctx.emit(entry);
      } while (performance.now() < nextSearch);
    }
  });
}

/** When its connection is lost the flow fails, and `retry` can reconnect. */
function clientFor(url: string) {
  const redis = createClient({ url, socket: { reconnectStrategy: false } });
  redis.on("error", () => {/* The next command rejects too. */});
  return Object.assign(redis, {
    [Symbol.dispose]: () => void (redis.isOpen && redis.destroy()),
  });
}

function ignoreExistingGroup(error: Error): void {
  if (!error.message.startsWith("BUSYGROUP")) throw error;
}

if (import.meta.main) {
  const [url = "redis://127.0.0.1:6379", name = Deno.hostname()] = Deno.args;
  const interrupt = new AbortController();
  Deno.addSignalListener("SIGINT", () => interrupt.abort());
  const outcomes = consume({
    url,
    stream: "jobs",
    group: "workers",
    name,
    concurrency: 4,
    retries: 2,
    claimAfter: 5_000,
  }, ({ message }) => {
    if (!message.task) throw new Error("It names no task");
  });
  try {
    await outcomes.collect((outcome) => {
      const { id, message } = outcome.input;
      const result = outcome.status === "rejected" ? outcome.reason : "done";
      console.log(id, JSON.stringify(message), String(result));
    }, { signal: interrupt.signal });
  } catch (error) {
    if (error !== interrupt.signal.reason) {
      console.error(`redis_streams: ${(error as Error).message}`);
      Deno.exitCode = 1;
    }
  }
}
