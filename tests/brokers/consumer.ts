/**
 * A Deno program that runs an example with the handler of the NATS example, so
 * that the same rows are expected from every broker.
 *
 * Usage: `consumer.ts KIND POSTGRES_URL ARGUMENTS...`
 */
import { type Context, type Flow, takeUntil } from "@coldflow/flow";
import { Buffer } from "node:buffer";
import pg from "pg";
import { Store } from "../../examples/nats_ingest/store.ts";

const [kind, connectionString, ...args] = Deno.args;
const db = new pg.Pool({ connectionString });
const store = new Store(db);
const sigterm = new AbortController();
const options = { concurrency: 200, stop: sigterm.signal };

async function handle(body: string | Buffer, ctx: Context): Promise<void> {
  const data = Buffer.from(body);
  try {
    await store.save(data, ctx);
  } catch (error) {
    await store.setAside(data.toString("hex"), data, error, ctx);
  }
}

// Each imports only its own client, as it is started many times.
const KINDS: Record<string, () => Promise<Flow<unknown>>> = {
  async rabbitmq() {
    const { connect } = await import("amqplib");
    const { handleQueue } = await import("../../examples/recipes/rabbitmq.ts");
    return handleQueue(
      await connect(args[0]),
      "jobs",
      ({ content }, ctx) => handle(content, ctx),
      options,
    );
  },
  async redis() {
    const { consume } = await import("../../examples/redis_streams.ts");
    return consume({
      url: args[0],
      stream: "jobs",
      group: "workers",
      name: args[1],
      concurrency: options.concurrency,
      retries: 0,
      claimAfter: Number(args[2]),
    }, ({ message }, ctx) => handle(message.text, ctx))
      .pipe(takeUntil(options.stop));
  },
  async table() {
    const { handleTable } = await import(
      "../../examples/recipes/table_position.ts"
    );
    return handleTable(db, args, ({ body }, ctx) => handle(body, ctx), options);
  },
};

const messages = await KINDS[kind]();
Deno.addSignalListener("SIGTERM", () => sigterm.abort());
console.log("Ready");
await messages.collect();
Deno.exit();
