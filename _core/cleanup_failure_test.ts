/** A cleanup's failure is never taken for the cancellation that began the cleanup. */
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer, get, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import * as f from "@coldflow/flow";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";

type Cleanup = (stop: unknown, ctx: f.Context) => unknown;

const never = f.timer(Infinity);

/** Each ends `source` quietly after its first value. */
const STOPS: Record<string, (source: f.Flow<number>) => Promise<unknown>> = {
  take: (source) => source.pipe(f.take(1)).collect(),
  "first, behind a buffer": (source) => source.pipe(f.buffer(), f.first()),
  break: async (source) => {
    for await (const _ of source) break;
  },
  zip: (source) => f.zip(f.flowOf(1), source).collect(),
  takeUntil: (source) => {
    const until = new AbortController();
    return source.pipe(f.takeUntil(until.signal)).collect(() => until.abort());
  },
  flatMapLatest: (source) =>
    f.flowOf(source, f.emptyFlow()).pipe(f.flatMapLatest((it) => it)).collect(),
  "job.cancel()": (source) =>
    f.scope(({ launch }) =>
      launch((ctx) => source.collect(undefined, ctx)).cancel()
    ),
  raceOf: (source) =>
    f.raceOf([(ctx) => source.collect(undefined, ctx), () => {}]),
  withTimeoutOrUndefined: (source) =>
    inFakeTime(() =>
      f.withTimeoutOrUndefined(1, (ctx) => source.collect(undefined, ctx))
    ),
};

/** A flow that emits once, and calls `cleanup` with what ends it. */
function endingWith(cleanup: Cleanup): f.Flow<number> {
  return f.flow(async (ctx) => {
    try {
      await ctx.emit(1);
      await never.collect(undefined, ctx);
    } catch (stop) {
      await cleanup(stop, ctx);
      throw stop;
    }
  });
}

const diskFull = () => new Error("Disk full");
const abortError = () => new DOMException("Aborted", "AbortError");
const timeoutError = () => new DOMException("Timed out", "TimeoutError");

const FAILING: Record<string, Cleanup> = {
  "its own timeout": () =>
    sleep(60_000, undefined, { signal: AbortSignal.abort(timeoutError()) }),
  "an AggregateError whose cause is the stop": (cause) =>
    Promise.reject(new AggregateError([diskFull()], "Failed", { cause })),
  "an AggregateError of the stop and a failure": (stop) =>
    Promise.reject(new AggregateError([stop, diskFull()])),
  "an abort error with a failure attached": () =>
    Promise.reject(Object.assign(abortError(), { suppressed: [diskFull()] })),
  "such an error as a cause": (stop) =>
    Promise.reject(
      new Error("Wrapped", {
        cause: Object.assign(new Error("Inner", { cause: stop }), {
          suppressed: [diskFull()],
        }),
      }),
    ),
  "the stop itself with a failure attached": (stop) =>
    Object.assign(stop as object, { suppressed: [diskFull()] }),
};

const QUIET: Record<string, Cleanup> = {
  "work that it aborts itself": () => {
    const own = new AbortController();
    const waiting = sleep(60_000, undefined, own);
    own.abort();
    return waiting;
  },
  "work that it aborts with a reason of its own": () =>
    sleep(60_000, undefined, { signal: AbortSignal.abort(new Error("Bye")) }),
  "work that it gives its signal": (_, { signal }) =>
    sleep(60_000, undefined, { signal }),
  "an abort error with only aborts attached": (stop) =>
    Promise.reject(Object.assign(abortError(), { suppressed: [stop] })),
};

for (const [way, stop] of Object.entries(STOPS)) {
  for (const [name, cleanup] of Object.entries(FAILING)) {
    test(`after ${way}, a cleanup that throws ${name} fails`, async () => {
      await assertRejects(() => stop(endingWith(cleanup)));
    });
  }

  for (const [name, cleanup] of Object.entries(QUIET)) {
    test(`after ${way}, a cleanup that ends with ${name} is quiet`, async () => {
      let cleanups = 0;
      await stop(endingWith((...args) => (cleanups++, cleanup(...args))));
      assertEquals(cleanups, 1);
    });
  }
}

test("a commit that outlasts its own AbortSignal.timeout fails the flow", async () => {
  const evaluate = process.versions.deno ? "eval" : "-e";
  const commit = () =>
    promisify(execFile)(
      process.execPath,
      [evaluate, "setTimeout(() => {}, 60000)"],
      { signal: AbortSignal.timeout(1) },
    );

  await assertRejects(() => STOPS.take(endingWith(commit)));
});

test("a reason is a cancellation, whatever it came with", async () => {
  const earlier = Object.assign(diskFull(), { suppressed: [diskFull()] });
  for (const reason of [earlier, new AggregateError([earlier])]) {
    const status = await f.scope(async ({ launch }) => {
      const job = launch((ctx) => f.delay(Infinity, ctx));
      job.cancel(reason);
      await job.join();
      return job.status;
    });

    assertEquals(status, "cancelled");
  }
});

test("a server that hangs up fails a cleanup that never read its signal", async () => {
  const server = createServer((_, response) => {
    response.writeHead(200, { "content-length": 100 });
    response.write("Half");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  const readReceipt = async () => {
    const response = await new Promise<IncomingMessage>((resolve) =>
      get({ host: "127.0.0.1", port }, resolve).on("error", () => {})
    );
    server.closeAllConnections();
    await text(response);
  };

  const error = await assertRejects(() => STOPS.take(endingWith(readReceipt)));

  assert(error instanceof Error && error.name !== "AbortError");
  await new Promise((resolve) => server.close(resolve));
});
