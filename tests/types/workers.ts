/** The types of a worker pool. This file is checked, and never run. */
import type { Worker as NodeWorker } from "node:worker_threads";
import { type Context, type Flow, flowOf, range } from "@coldflow/flow";
import {
  connectFlows,
  serveFlows,
  serveWorker,
  transfer,
  WorkerPool,
} from "@coldflow/flow/worker";
import { typeOf } from "./type_of.ts";

declare function a<T>(): T;

const handlers = {
  hash: (text: string) => text,
  count: (text: string, _: Context) => Promise.resolve(text.length),
  none: () => 1,
  upTo: (end: number) => range(0, end),
  laterFlow: () => Promise.resolve(flowOf("a")),
  laterList: () => Promise.resolve([1]),
  moved: (bytes: Uint8Array) => transfer({ bytes }, [bytes.buffer]),
};
serveWorker(handlers);
serveWorker({ inline: (n: number, { signal }) => signal.aborted ? 0 : n });

await using pool = new WorkerPool<typeof handlers>(
  a<() => Worker | NodeWorker>(),
);
typeOf(pool.call("hash", "a")).is<Promise<string>>();
typeOf(pool.call("count", "a", a<Context>())).is<Promise<number>>();
typeOf(pool.call("none")).is<Promise<number>>();
typeOf(pool.call("moved", a<Uint8Array>())).is<
  Promise<{ bytes: Uint8Array }>
>();
typeOf(flowOf("a").pipe(pool.map("count"))).is<Flow<number>>();
typeOf(pool.flow("upTo", 3)).is<Flow<number>>();
typeOf(pool.flow("laterFlow")).is<Flow<string>>();
// @ts-expect-error There is no such handler.
pool.call("other");
// @ts-expect-error The input is missing.
pool.call("hash");
// @ts-expect-error The values are of another type.
flowOf(1).pipe(pool.map("hash"));
// @ts-expect-error A number is no flow.
pool.flow("none");

const { laterList } = handlers;
serveFlows(a<MessagePort>(), { laterList });
const remote = connectFlows<{ laterList: typeof laterList }>(a<Worker>());
typeOf(remote.laterList()).is<Flow<number[]>>();
