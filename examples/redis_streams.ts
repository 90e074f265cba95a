/**
 * Handles the entries of a Redis stream concurrently, in order per key, and
 * acknowledges only what is done. Start as many consumers as you like, each with
 * a name of its own: what a dead one had not finished goes to another.
 *
 *     deno run -A examples/redis_streams.ts [URL] [NAME]
 *     redis-cli XADD jobs '*' key photo-1 task resize
 *
 * @module
 */
import {
  abortable,
  type Context,
  delay,
  type Flow,
  flow,
  mapConcurrent,
  onEach,
  type Settled,
  settled,
  takeUntil,
  withRetry,
} from "@coldflow/flow";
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
  const { url, stream, group, concurrency, retries } = options;
  return flow(async (ctx) => {
    // A blocking read occupies its connection, so acknowledging needs another.
    using reader = clientFor(url);
    using writer = clientFor(url);
    await abortable(Promise.all([reader.connect(), writer.connect()]), ctx);
    // The ids that this consumer has read and not yet acknowledged.
    const held = new Set<string>();

    await ctx.emitAll(
      entries(reader, options, held).pipe(
        mapConcurrent(
          // Retry inside the call, so that later entries of its key wait for it.
          settled((entry, { signal }) =>
            withRetry(retries, (ctx) => handle(entry, ctx), {
              backoff: {},
              signal,
            })
          ),
          {
            concurrency,
            key: ({ id, message }) => message.key ?? id,
            ordered: false,
          },
        ),
        onEach(async (outcome, ctx) => {
          const { id, message } = outcome.input;
          if (outcome.status === "rejected") {
            const error = String(outcome.reason);
            const deadLetter = { id, error, message: JSON.stringify(message) };
            await abortable(
              writer.xAdd(`${stream}:dead`, "*", deadLetter),
              ctx,
            );
          }
          await abortable(writer.xAck(stream, group, id), ctx);
          held.delete(id);
        }),
        // It emits nothing, but runs as long as this flow and can fail it.
        takeUntil(renewClaims(writer, options, held)),
      ),
    );
  });
}

/** Resets the idle time of held entries, so that they never look abandoned. */
function renewClaims(
  redis: ReturnType<typeof clientFor>,
  { stream, group, name, claimAfter }: ConsumerOptions,
  held: ReadonlySet<string>,
): Flow<never> {
  return flow(async (ctx) => {
    while (true) {
      await delay(Math.max(claimAfter / 4, 1), ctx);
      if (held.size === 0) continue;
      // With JUSTID, Redis does not count this as another delivery.
      await abortable(
        redis.xClaimJustId(stream, group, name, 0, [...held]),
        ctx,
      );
    }
  });
}

const COUNT = 10;

/**
 * First the entries that an earlier run with this name left unfinished. Then,
 * in turn, those of dead consumers and new ones. Adds each id to `held`.
 */
function entries(
  redis: ReturnType<typeof clientFor>,
  { stream, group, name, claimAfter }: ConsumerOptions,
  held: Set<string>,
): Flow<Entry> {
  return flow(async (ctx) => {
    const emitPage = async (page: (Entry | null)[], skip?: Set<string>) => {
      const fresh = page.flatMap((it) => it && !skip?.has(it.id) ? [it] : []);
      // The whole page is held at once, because `emit` may wait for a long time.
      for (const { id } of fresh) held.add(id);
      for (const entry of fresh) await ctx.emit(entry);
    };
    const created = redis.xGroupCreate(stream, group, "0", { MKSTREAM: true });
    await abortable(created.catch(ignoreExistingGroup), ctx);

    for (let start = "-";;) {
      const own = await abortable(
        redis.xPendingRange(stream, group, start, "+", COUNT, {
          consumer: name,
        }),
        ctx,
      );
      if (own.length === 0) break;
      const ids = own.map(({ id }) => id);
      await emitPage(
        await abortable(redis.xClaim(stream, group, name, 0, ids), ctx),
      );
      start = `(${ids.at(-1)}`;
    }

    for (let cursor = "0-0";;) {
      // After a late renewal, Redis returns our own entries too. Copy the set,
      // because one of them may be acknowledged while we wait for the reply.
      const ours = new Set(held);
      const { nextId, messages } = await abortable(
        redis.xAutoClaim(stream, group, name, claimAfter, cursor, { COUNT }),
        ctx,
      );
      await emitPage(messages, ours);
      // An empty page is not always the last one. Only the cursor "0-0" says so.
      if ((cursor = nextId) !== "0-0") continue;
      const reply = await abortable(
        redis.xReadGroup(group, name, { key: stream, id: ">" }, {
          COUNT,
          BLOCK: claimAfter,
        }),
        ctx,
      );
      await emitPage(reply?.[0].messages ?? []);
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
