/** What `cpu.ts` measures. */
import { readBodies, readEvents, sendThroughProxy } from "./clients.ts";

export interface Workload {
  readonly title: string;
  /** It exports each version as a function, and ours as `flow`. */
  readonly file: string;
  /** The name of each peer's export. */
  readonly peers: Readonly<Record<string, string>>;
  /**
   * For a server, whose versions give their port. It is the client, runs in
   * another process, and gives the result.
   */
  readonly load?: (port: number) => Promise<number>;
  readonly needsDeno?: boolean;
}

export const WORKLOADS: readonly Workload[] = [
  {
    title: "mapConcurrent over 50 rows",
    file: "rows.ts",
    peers: { "p-map": "withPMap" },
  },
  {
    title: "Reading a small Node stream",
    file: "read.ts",
    peers: { "for await": "withForAwait" },
  },
  {
    title: "Copying a small Node stream",
    file: "copy.ts",
    peers: { "stream.pipeline": "withPipeline" },
  },
  {
    title: "A socket proxy",
    file: "proxy.ts",
    peers: { "stream.pipeline": "withPipeline" },
    load: sendThroughProxy,
  },
  {
    title: "A body on Deno.serve",
    file: "body.ts",
    peers: { "ReadableStream.from": "withGenerator" },
    load: readBodies,
    needsDeno: true,
  },
  {
    title: "Events to 1,000 clients",
    file: "events.ts",
    peers: { RxJS: "withRxjs" },
    load: readEvents,
  },
];
