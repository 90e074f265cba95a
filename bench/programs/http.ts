/**
 * Sets five HTTP servers against each other. `http/job.ts` says what they do. Each
 * has a process of its own, and this process loads them in turn, on loopback.
 *
 * Usage: `node bench/programs/http.ts`
 */
import { deepStrictEqual } from "node:assert";
import { Child } from "../child.ts";
import { printHeader, printRow, round } from "../markdown.ts";
import { median } from "../median.ts";
import { IS_SMOKE } from "../settings.ts";
import { Client } from "./http/client.ts";
import { rowsOf, SERVICES, toLine } from "./http/job.ts";
import type { Question } from "./http/server.ts";

const MODULES = {
  flow: "flow",
  AbortController: "plain",
  "AbortSignal.any": "usual",
  Effect: "effect",
  Effection: "effection",
};
const { CONNECTIONS, IDLE_REQUESTS, ROUNDS, ROUND_MS } = IS_SMOKE
  ? { CONNECTIONS: 4, IDLE_REQUESTS: 20, ROUNDS: 1, ROUND_MS: 20 }
  : { CONNECTIONS: 32, IDLE_REQUESTS: 1000, ROUNDS: 7, ROUND_MS: 1000 };

/** The right answer for the ids 0 to 99. */
const BODIES = Array.from(
  { length: 100 },
  (_, id) =>
    SERVICES.flatMap((service) => rowsOf(service, `${id}`)).map(toLine).join(
      "",
    ),
);

interface Server {
  readonly name: string;
  readonly port: number;
  ask(question: Question): Promise<number>;
  stop(): void;
}

interface Sample {
  readonly perSecond: number;
  /** The server's microseconds of processor time for each request. */
  readonly cpu: number;
}

async function start(name: string, module: string): Promise<Server> {
  const url = new URL("http/server.ts", import.meta.url);
  const child = await Child.start(url, [module]);
  return {
    name,
    port: await child.ask("port"),
    ask: (question) => child.ask(question),
    stop: () => child.stop(),
  };
}

/** A server that skipped the timeout or the abort would have less to do. */
async function checkFailures({ name, port, ask }: Server): Promise<void> {
  const client = new Client(port);
  const answers = [await client.get("broken"), await client.get("stuck", 10)];
  deepStrictEqual([name, ...answers.map(({ status }) => status)], [
    name,
    502,
    504,
  ]);
  await ask({ openCalls: 0 });
  client.close();
}

/** Each connection sends a request as soon as it has its last answer. */
async function load({ name, port, ask }: Server, ms: number): Promise<Sample> {
  const cpuBefore = await ask("cpu");
  const begin = performance.now();
  let requests = 0;
  await Promise.all(Array.from({ length: CONNECTIONS }, async () => {
    const client = new Client(port);
    do {
      const id = requests++ % BODIES.length;
      const { status, body } = await client.get(`${id}`);
      if (status !== 200 || body !== BODIES[id]) {
        throw new Error(`${name} answered ${id} with ${status}: ${body}`);
      }
    } while (performance.now() - begin < ms);
    client.close();
  }));
  const perSecond = requests * 1000 / (performance.now() - begin);
  return { perSecond, cpu: (await ask("cpu") - cpuBefore) / requests };
}

/** The heap for a request that waits for its calls, with its socket's share. */
async function idleBytes({ port, ask }: Server): Promise<number> {
  const before = await ask({ openCalls: 0 });
  const clients = Array.from({ length: IDLE_REQUESTS }, () => new Client(port));
  for (const client of clients) void client.get("stuck");
  const during = await ask({ openCalls: IDLE_REQUESTS * SERVICES.length });
  for (const client of clients) client.close();
  await ask({ openCalls: 0 });
  return (during - before) / IDLE_REQUESTS;
}

const servers = await Promise.all(
  Object.entries(MODULES).map(([name, module]) => start(name, module)),
);
for (const server of servers) {
  await checkFailures(server);
  await load(server, 2 * ROUND_MS);
}
const samples = servers.map((): Sample[] => []);
for (let turn = 0; turn < ROUNDS; turn++) {
  for (const [i, server] of servers.entries()) {
    samples[i].push(await load(server, ROUND_MS));
  }
}

printHeader([
  "Server",
  "Requests per second",
  "flow is times as fast",
  "Processor µs per request",
  "Heap bytes per idle request",
]);
for (const [i, server] of servers.entries()) {
  const ratios = samples[i].map(({ perSecond }, turn) =>
    samples[0][turn].perSecond / perSecond
  );
  printRow([
    server.name,
    round(median(samples[i].map(({ perSecond }) => perSecond))),
    median(ratios).toFixed(2),
    round(median(samples[i].map(({ cpu }) => cpu))),
    round(await idleBytes(server)),
  ]);
  server.stop();
}
