/** The part of `cpu.ts` that runs in the process that is measured. */
import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import process from "node:process";

export interface Usage {
  /** Of all threads, those of the garbage collector included. */
  readonly ms: number;
  readonly peakMegabytes: number;
}

/** Prints what `version` gives. When the input ends, it prints what that has cost. */
export async function measure(version: () => Promise<number>): Promise<void> {
  const before = process.cpuUsage();
  console.log(JSON.stringify(await version()));
  await once(process.stdin.resume(), "end");
  const { user, system } = process.cpuUsage(before);
  const usage: Usage = {
    ms: (user + system) / 1000,
    peakMegabytes: process.resourceUsage().maxRSS / 1000,
  };
  console.log(JSON.stringify(usage));
}

/** `size`, or a tiny number if only the results are to be checked. */
export function scaled(size: number): number {
  return process.env.BENCH_SMOKE === "1" ? 4 : size;
}

/** Runs a short piece of work 20,000 times, and adds up its results. */
export async function manyTimes(work: () => Promise<number>): Promise<number> {
  let sum = 0;
  for (let left = scaled(20_000); left > 0; left--) sum += await work();
  return sum;
}

/** Starts a server on loopback, and gives its port. */
export async function listen(server: Server): Promise<number> {
  server.listen({ host: "127.0.0.1", port: 0, backlog: 4096 });
  await once(server, "listening");
  return (server.address() as AddressInfo).port;
}
