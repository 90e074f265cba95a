import { versions } from "node:process";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { Worker as NodeWorker } from "node:worker_threads";
import {
  assert,
  assertEquals,
  assertInstanceOf,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import { first, take, toArray } from "@coldflow/flow";
import { connectFlows, type Endpoint, serveFlows } from "@coldflow/flow/worker";
import { failureOf } from "../tests/support/bridge_probes.ts";
import {
  CLEANED,
  handlers,
  PRODUCED,
  RELEASED,
} from "../tests/workers/worker_handlers.ts";

type Handlers = typeof handlers;
type Started<E = Endpoint> = { endpoint: E; stop(): unknown };

function startNodeWorker(): Started<NodeWorker> {
  const url = new URL("../tests/workers/node_worker.ts", import.meta.url);
  // Node does not hand the loader of this thread down to a worker.
  const load = `import("tsx/esm/api").then((tsx) => {
    tsx.register();
    return import("${url}");
  })`;
  const endpoint = versions.deno || versions.bun
    ? new NodeWorker(url)
    : new NodeWorker(load, { eval: true });
  return { endpoint, stop: () => endpoint.terminate() };
}

function startWebWorker(file = "web_worker.ts"): Started {
  const url = new URL(`../tests/workers/${file}`, import.meta.url);
  const endpoint = new Worker(url, { type: "module" });
  return { endpoint, stop: () => endpoint.terminate() };
}

function startPort(): Started {
  const { port1, port2 } = new MessageChannel();
  serveFlows(port1, handlers);
  return { endpoint: port2, stop: () => [port1.close(), port2.close()] };
}

async function on<E>(
  { endpoint, stop }: Started<E>,
  body: (endpoint: E) => Promise<unknown>,
): Promise<void> {
  try {
    await body(endpoint);
  } finally {
    await stop();
  }
}

function sharedMemory(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(12));
}

/** What holds on every kind of endpoint. They share one, as a thread is dear. */
const contract: Record<string, (endpoint: Endpoint) => Promise<void>> = {
  async "values keep their order, in collections that overlap"(endpoint) {
    const expected = Array.from({ length: 300 }, (_, n) => n);
    const runs = [1, 3, 64, Infinity].map((buffer) =>
      connectFlows<Handlers>(endpoint, { buffer }).upTo(300).pipe(toArray())
    );
    for (const values of await Promise.all(runs)) {
      assertEquals(values, expected);
    }
  },

  async "values are cloned, each time anew"(endpoint) {
    const values = [undefined, null, NaN, 1n, new Map([[1, new Date(0)]]), [
      [],
    ]];
    const echo = connectFlows<Handlers>(endpoint).echo(values);
    assertEquals(await echo.pipe(toArray()), values);
    assertEquals(await echo.pipe(toArray()), values);
  },

  async "the worker stays within the buffer"(endpoint) {
    const memory = sharedMemory();
    const remote = connectFlows<Handlers>(endpoint, { buffer: 4 });
    await remote.counted(memory).pipe(take(12)).collect(async (n) => {
      // A round trip gives the worker time to run as far as it may.
      await remote.upTo(0).collect();
      const ahead = Atomics.load(memory, PRODUCED) - n;
      assert(ahead <= 4, `${ahead} values ahead`);
    });
  },

  async "every early end awaits the worker's cleanup"(endpoint) {
    const memory = sharedMemory();
    const counted = connectFlows<Handlers>(endpoint).counted(memory);
    const boom = new Error("boom");
    const controller = new AbortController();
    await counted.pipe(first());
    assertEquals(Atomics.load(memory, CLEANED), 1);
    const failed = counted.collect(() => Promise.reject(boom));
    assertStrictEquals(await failureOf(failed), boom);
    assertEquals(Atomics.load(memory, CLEANED), 2);
    const aborted = counted.collect(() => controller.abort(boom), controller);
    assertStrictEquals(await failureOf(aborted), boom);
    assertEquals(Atomics.load(memory, CLEANED), 3);
  },

  async "a part of a batch arrives when the producer goes quiet"(endpoint) {
    const silent = connectFlows<Handlers>(endpoint).silent();
    assertEquals(await silent.pipe(take(3), toArray()), [1, 2, 3]);
  },

  async "an error keeps its name, message, cause and fields"(endpoint) {
    const seen: number[] = [];
    const error = await assertRejects(
      () =>
        connectFlows<Handlers>(endpoint).failing().collect((n) => seen.push(n)),
      Error,
      "over quota",
    );
    assertEquals(seen, [1, 2]);
    assertEquals([error.name, Reflect.get(error, "code")], ["QuotaError", 429]);
    assert(error.stack!.includes("worker_handlers"));
    assertInstanceOf(error.cause, RangeError);
    assertEquals([error.cause.message, error.cause.cause], ["too far", 7]);
  },

  async "an early stop does not hide a failed cleanup"(endpoint) {
    const done = connectFlows<Handlers>(endpoint).badCleanup().pipe(first());
    await assertRejects(() => done, Error, "cleanup failed");
  },

  async "an unknown name is an error"(endpoint) {
    type Other = Record<"missing" | "constructor", () => []>;
    for (const name of ["missing", "constructor"] as const) {
      const done = connectFlows<Other>(endpoint)[name]().collect();
      await assertRejects(
        () => done,
        RangeError,
        `"${name}": the worker serves`,
      );
    }
  },

  async "what cannot be cloned is an error"(endpoint) {
    const { echo, uncloneable } = connectFlows<Handlers>(endpoint);
    const seen: unknown[] = [];
    const done = uncloneable().collect((value) => seen.push(value));
    await assertRejects(() => done, TypeError, 'a value of "uncloneable"');
    assertEquals(seen, [1, 2, 3]);
    const sent = echo([() => {}]).collect();
    await assertRejects(() => sent, TypeError, 'the argument of "echo"');
  },
};

const threads: Record<string, () => Started> = {
  "a worker_threads worker": startNodeWorker,
  ...typeof Worker === "function" && { "a web worker": () => startWebWorker() },
};

for (
  const [kind, start] of Object.entries({ ...threads, "a port": startPort })
) {
  test(`connectFlows() keeps its contract on ${kind}`, () =>
    on(start(), async (endpoint) => {
      for (const [clause, check] of Object.entries(contract)) {
        await check(endpoint).catch((cause) => {
          throw new Error(`Broken: ${clause}: ${cause}`, { cause });
        });
      }
    }));
}

for (const [kind, start] of Object.entries(threads)) {
  test(`a busy producer on ${kind} sends its values, and hears a cancel`, () =>
    on(start(), async (endpoint) => {
      const memory = sharedMemory();
      // With no end to the credit, only the clock makes the worker look up.
      const { busy } = connectFlows<Handlers>(endpoint, { buffer: Infinity });
      try {
        assertEquals(await busy(memory).pipe(take(3), toArray()), [0, 1, 2]);
      } finally {
        Atomics.store(memory, RELEASED, 1);
      }
    }));

  test(`a crash of ${kind} fails its collections, and later ones`, () =>
    on(start(), async (endpoint) => {
      const { crash, silent, upTo } = connectFlows<Handlers>(endpoint);
      await Promise.all(
        [silent(), crash()].map((source) =>
          assertRejects(() => source.collect(), Error, "crashed")
        ),
      );
      await assertRejects(() => upTo(1).collect(), Error, '"upTo": the worker');
    }));
}

test("terminating a worker_threads worker fails its collections", () =>
  on(startNodeWorker(), async (worker) => {
    const { silent } = connectFlows<Handlers>(worker);
    const done = silent().collect((n) => n === 3 && void worker.terminate());
    await assertRejects(() => done, Error, "the worker exited");
  }));

test("a worker_threads worker that exits while idle fails later collections", async () => {
  const worker = new NodeWorker("0", { eval: true });
  const { upTo } = connectFlows<Handlers>(worker);
  await new Promise((resolve) => worker.on("exit", resolve));
  await assertRejects(() => upTo(1).collect(), Error, "exited with code 0");
});

test("closing a port fails its collections, and ends its server", async () => {
  const { port1, port2 } = new MessageChannel();
  const serving = serveFlows(port1, handlers);
  const done = connectFlows<Handlers>(port2).silent()
    .collect((n) => n === 3 && port1.close());
  await assertRejects(() => done, Error, "has closed");
  await serving;
});

if (typeof Worker === "function") {
  test("a web worker that does not load fails its collections", () =>
    on(startWebWorker("no_such_file.ts"), (endpoint) =>
      assertRejects(
        () => connectFlows<Handlers>(endpoint).upTo(1).collect(),
        Error,
        "the worker failed",
      )));
}

test("a worker_threads worker that was terminated before is known for dead", async () => {
  const worker = new NodeWorker("setInterval(() => {}, 1e3)", { eval: true });
  await worker.terminate();
  const { upTo } = connectFlows<Handlers>(worker);
  await assertRejects(() => upTo(1).collect(), Error, "the worker has exited");
  await serveFlows(worker, handlers);
});

test("an error of another realm crosses with its fields", async () => {
  const { port1, port2 } = new MessageChannel();
  const foreign = {
    fail: (): never[] =>
      runInNewContext(
        "throw Object.assign(new RangeError('far'), { code: 7 })",
      ),
  };
  serveFlows(port1, foreign);
  const remote = connectFlows<typeof foreign>(port2).fail();
  const error = await failureOf(remote.collect());
  [port1, port2].forEach((port) => port.close());
  assertInstanceOf(error, RangeError);
  assertEquals([error.message, Object(error).code], ["far", 7]);
});

if (typeof Worker === "function") {
  test("a web worker that is terminated just after an abort ends the collection", async () => {
    const { endpoint, stop } = startWebWorker();
    const controller = new AbortController();
    const done = connectFlows<Handlers>(endpoint).silent().collect(() => {
      controller.abort();
      stop();
    }, controller);
    assertStrictEquals(await failureOf(done), controller.signal.reason);
  });
}

// Deno's `parentPort` has no `close`.
if (!versions.deno) {
  test("a worker that closes parentPort and lives on fails its collections", () =>
    on(startNodeWorker(), (worker) => {
      const { closePort } = connectFlows<{ closePort(): [] }>(worker);
      return assertRejects(() => closePort().collect(), Error, "has closed");
    }));
}
