/**
 * Moves readings from NATS JetStream into Postgres. Each message is split into
 * rows, the rows of many messages are inserted together, and a message is
 * acknowledged once all its rows are stored. Start as many as you like.
 *
 *     deno run -A examples/nats_ingest.ts nats://127.0.0.1 postgres://127.0.0.1/app
 *     nats pub readings '{"device":"pump-1","time":1700000000000,"values":{"heat":71.5}}'
 *
 * @module
 */
import {
  abortable,
  count,
  delay,
  first,
  type Flow,
  flow,
  fromEvent,
  takeUntil,
  withTimeoutOrUndefined,
} from "@coldflow/flow";
import { handleMessages } from "@coldflow/flow/service";
import {
  AckPolicy,
  type Consumer,
  jetstreamManager,
  type JsMsg,
} from "@nats-io/jetstream";
import { connect, nanos, type NatsConnection } from "@nats-io/transport-node";
import { parseArgs } from "node:util";
import pg from "pg";
import { messagesOf } from "./nats_ingest/messages.ts";
import { CREATE_TABLES, type Database, Store } from "./nats_ingest/store.ts";

const HELP = `Usage: nats_ingest.ts NATS_URL POSTGRES_URL [OPTIONS]

  --ack-wait MS  After this long, the messages of a process that has died go to
                 another. Use one value for all processes. 30000 by default
  --grace MS     How long it may go on after SIGTERM or Ctrl-C. 10000 by default

It reads the stream READINGS into the table readings, and creates both if they
are missing. A bad message goes to the table dead_letters, though some of its
rows may be stored too. If Postgres stays away, it gives its messages back, and
exits with 1. So it does when the grace is over.`;

/** Enough messages of one row to fill two batches. */
export const CONCURRENCY = 1000;

/** Options for {@linkcode ingest}. */
export interface IngestOptions {
  /** The consumer's `ack_wait`, in milliseconds. */
  readonly ackWait: number;
  /** Ends the reading. The messages that were taken are still stored. */
  readonly stop: AbortSignal;
  /** The milliseconds after `stop` at which it gives up, and fails. */
  readonly grace: number;
}

/** Stores each message at least once, and emits it once it is acknowledged. */
export function ingest(
  consumer: Pick<Consumer, "consume">,
  db: Database,
  { ackWait, stop, grace }: IngestOptions,
): Flow<JsMsg> {
  const store = new Store(db);
  const timeLimit = flow<never>(async (ctx) => {
    if (!stop.aborted) await fromEvent(stop, "abort").pipe(first(ctx));
    await delay(grace, ctx);
    throw new Error(`Still busy ${grace} ms after the stop`);
  });
  return messagesOf(consumer).pipe(
    takeUntil(stop),
    handleMessages((message, ctx) => store.save(message.data, ctx), {
      concurrency: CONCURRENCY,
      ack: (message) => message.ack(),
      extend: (message) => message.working(),
      extendEvery: ackWait / 3,
      release: (message) => message.nak(),
      onFailure: ({ seq, timestamp, data }, error, ctx) =>
        // A stream that is made again counts from 1, so `seq` is not unique.
        store.setAside(`${timestamp} ${seq}`, data, error, ctx),
    }),
    takeUntil(timeLimit),
  );
}

/** Gives the consumer that all processes share, and creates what is missing. */
export async function openConsumer(
  nats: NatsConnection,
  ackWait: number,
): Promise<Consumer> {
  const manager = await jetstreamManager(nats);
  const streams = await manager.streams.names("readings").next();
  if (!streams.includes("READINGS")) {
    await manager.streams.add({ name: "READINGS", subjects: ["readings"] });
  }
  await manager.consumers.add("READINGS", {
    durable_name: "ingest",
    ack_policy: AckPolicy.Explicit,
    ack_wait: nanos(ackWait),
    // This limit is for all processes together, and each has its own already.
    max_ack_pending: -1,
  });
  return manager.jetstream().consumers.get("READINGS", "ingest");
}

function milliseconds(flag: string, text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new Error(`--${flag} must be from 1 to 999999999, received "${text}"`);
}

async function main(): Promise<void> {
  const { values: options, positionals } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      "ack-wait": { type: "string", default: "30000" },
      "grace": { type: "string", default: "10000" },
      "help": { type: "boolean", short: "h" },
    },
  });
  if (options.help) return console.log(HELP);
  if (positionals.length !== 2) throw new Error(HELP.split("\n")[0]);
  const [servers, connectionString] = positionals;
  const ackWait = milliseconds("ack-wait", options["ack-wait"]);
  const grace = milliseconds("grace", options.grace);

  const db = new pg.Pool({ connectionString });
  db.on(
    "error",
    () => {/* The pool replaces an idle connection that broke. */},
  );
  await db.query(CREATE_TABLES);
  const nats = await connect({ servers });
  const consumer = await openConsumer(nats, ackWait);

  const stop = new AbortController();
  stop.signal.addEventListener("abort", () => console.log("Stopping"));
  Deno.addSignalListener("SIGTERM", () => stop.abort());
  Deno.addSignalListener("SIGINT", () => stop.abort());
  console.log("Ready");
  try {
    const done = ingest(consumer, db, { ackWait, stop: stop.signal, grace });
    console.log(`Acknowledged ${await done.pipe(count())} messages`);
  } finally {
    // `ack` and `nak` only write to a buffer. If NATS does not get them, it
    // delivers those messages again, so a failure here loses nothing.
    const flushed = nats.flush().catch(() => {});
    await withTimeoutOrUndefined(1000, (ctx) => abortable(flushed, ctx));
  }
}

if (import.meta.main) {
  await main().catch((error: Error) => {
    console.error(`nats_ingest: ${error.message || error}`);
    Deno.exitCode = 1;
  });
  // `pg` cannot cancel a query, and one that hangs would keep the process open.
  Deno.exit();
}
