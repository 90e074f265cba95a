/** Serves `/ID/TIMEOUT` on loopback with one handler, and answers `http.ts`. */
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { answerParent } from "../../child.ts";
import { type Handler, openCalls } from "./job.ts";

export type Question =
  | "port"
  /** Microseconds of processor time so far. */
  | "cpu"
  /** Bytes of heap in use, once so many calls are open. */
  | { openCalls: number };

const { handle }: { handle: Handler } = await import(`./${process.argv[2]}.ts`);

const server = createServer((request, response) => {
  const [, id, timeout] = request.url!.split("/");
  handle(id, response, Number(timeout));
});
await once(
  server.listen({ host: "127.0.0.1", port: 0, backlog: 4096 }),
  "listening",
);

async function heapWith(calls: number): Promise<number> {
  const deadline = Date.now() + 20_000;
  do {
    if (Date.now() > deadline) {
      throw new Error(`${openCalls} calls are open, and not ${calls}`);
    }
    await sleep(50);
  } while (openCalls !== calls);
  const { gc } = globalThis as { gc?: () => void };
  gc!();
  gc!();
  return process.memoryUsage().heapUsed;
}

answerParent((question: Question) => {
  if (question === "port") return (server.address() as AddressInfo).port;
  if (question !== "cpu") return heapWith(question.openCalls);
  const { user, system } = process.cpuUsage();
  return user + system;
});
