/** Keys, priorities and resizing, in the queue that the locks and the limiter share. */
import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import {
  createScope,
  delay,
  dumpJobs,
  Mutex,
  RateLimiter,
  Semaphore,
} from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { settle } from "../tests/support/harness.ts";
import { assertLeavesNothing, Tracker } from "../tests/support/leaks.ts";
import { WeightedQueue } from "./_weighted_queue.ts";

interface Call {
  readonly weight: number;
  readonly priority: number;
  readonly key: string | undefined;
  state: "waiting" | "running" | "ended" | "rejected";
}

/** The slow and obvious way: it searches all calls for the one to start next. */
function startWhatFits(calls: Call[], permits: number): void {
  const open = calls.filter((it) => ["waiting", "running"].includes(it.state));
  const hasKey = (call: Call) =>
    call.key === undefined || open.find((it) => it.key === call.key) === call;
  let free = permits;
  for (const call of open) if (call.state === "running") free -= call.weight;
  const ready = open.filter((it) => it.state === "waiting" && hasKey(it));
  for (const call of ready.sort((a, b) => b.priority - a.priority)) {
    if (call.weight > free) return;
    free -= call.weight;
    call.state = "running";
  }
}

const steps = fc.array(
  fc.record({
    kind: fc.constantFrom("call", "call", "call", "end", "abort", "resize"),
    n: fc.nat(1000),
    priority: fc.constantFrom(0, 0, 1, -1, Infinity),
    key: fc.constantFrom(undefined, "a", "b", "c"),
  }),
  { size: "large" },
);

test("a Semaphore starts the calls that a search of all calls would start", async () => {
  const property = fc.asyncProperty(steps, async (steps) => {
    let permits = 3;
    const semaphore = new Semaphore(permits);
    const model: Call[] = [];
    const states: Call["state"][] = [];
    const controls: { end?: () => void; controller: AbortController }[] = [];
    for (const { kind, n, priority, key } of steps) {
      const among = model.filter((it) =>
        it.state === (kind === "end" ? "running" : "waiting")
      );
      const chosen = model.indexOf(among[n % among.length]);
      if (kind === "call") {
        const demand = { weight: 1 + n % permits, priority, key };
        const index = model.push({ ...demand, state: "waiting" }) - 1;
        const controller = new AbortController();
        controls.push({ controller });
        states.push("waiting");
        semaphore.withPermit(() => {
          states[index] = "running";
          return new Promise<void>((end) => controls[index].end = end);
        }, { ...demand, signal: controller.signal }).then(
          () => states[index] = "ended",
          () => states[index] = "rejected",
        );
      } else if (kind === "resize") {
        semaphore.resize(permits = 1 + n % 5);
        for (const it of among) if (it.weight > permits) it.state = "rejected";
      } else if (chosen >= 0) {
        model[chosen].state = kind === "end" ? "ended" : "rejected";
        if (kind === "end") controls[chosen].end!();
        else controls[chosen].controller.abort();
      }
      startWhatFits(model, permits);
      await settle();

      assertEquals(states, model.map((it) => it.state));
      const waiting = states.filter((it) => it === "waiting");
      assertEquals(semaphore.waiting, waiting.length);
    }
  });

  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test("a call that waits for its key delays nobody, and is shown by dumpJobs", async () => {
  const semaphore = new Semaphore(2);
  await using app = createScope();
  for (const name of ["first", "second"]) {
    app.launch(
      (job) =>
        semaphore.withPermit((ctx) => delay(Infinity, ctx), { ...job, key: 1 }),
      { name },
    );
  }

  assert(semaphore.tryAcquire());
  assertEquals(
    dumpJobs(app).split("\n").at(-1),
    "    withPermit: waits for a key of a Semaphore",
  );
});

test("a call that fails passes its key on", async () => {
  const locks = new Semaphore(Infinity);
  const results = await Promise.allSettled([
    locks.withPermit(() => Promise.reject("Boom"), { key: NaN }),
    locks.withPermit(() => "next", { key: NaN }),
  ]);

  assertEquals(results.map((it) => it.status), ["rejected", "fulfilled"]);
});

test("an idle key costs no memory", async () => {
  const locks = new Semaphore(1);
  await assertLeavesNothing(async (track) => {
    const controller = new AbortController();
    const [key, neverRun] = [track({}), track({})];
    const calls = Promise.allSettled([
      locks.withPermit(() => {}, { key }),
      locks.withPermit(() => {}, { key }),
      locks.withPermit(() => {}, { key: neverRun, signal: controller.signal }),
    ]);
    controller.abort();
    await calls;
  });

  assertEquals(locks.waiting, 0);
});

test("a Mutex goes by priority, and ignores that of a RequestInit", async () => {
  const mutex = new Mutex();
  const init: RequestInit = { priority: "high" };
  const order: string[] = [];
  await mutex.lock();
  const calls = Promise.all([
    mutex.withLock(() => order.push("low"), { priority: -1 }),
    mutex.withLock(() => order.push("plain")),
    mutex.withLock(() => order.push("request"), init),
    mutex.lock({ priority: 0.5 }).then(() => {
      order.push("urgent");
      mutex.unlock();
    }),
  ]);
  mutex.unlock();
  await calls;

  assertEquals(order, ["urgent", "plain", "request", "low"]);
});

test("a RateLimiter serves an urgent caller as soon as its weight is free", () =>
  runTest(async (t) => {
    const limiter = new RateLimiter(3, 1000);
    const call = (weight: number, priority: number) =>
      limiter.acquire({ ...t, weight, priority }).then(() => t.now);
    await call(1, 0);
    await delay(400, t);
    await call(1, 0);

    assertEquals(
      await Promise.all([call(3, 0), call(1, 1), call(1, 1), call(1, -1)]),
      [2000, 400, 1000, 3000],
    );
  }));

test("a priority must be a number", () => {
  for (const priority of [NaN, true as never]) {
    const message = "priority must be a number";
    assertThrows(() => new Mutex().lock({ priority }), Error, message);
    assertThrows(() => new Semaphore(1).acquire({ priority }), Error, message);
    assertThrows(
      () => new RateLimiter(1, 1).acquire({ priority }),
      Error,
      message,
    );
  }
});

test("the work for a waiter grows with the logarithm of their number", () => {
  function readsForEach(count: number): number {
    let reads = 0;
    const queue = new WeightedQueue("a test", {
      has: () => true,
      grant() {},
      onFirstChanged() {},
    });
    for (let n = 0; n < count; n++) {
      queue.add({
        get weight() {
          return reads++, 1 + n % 3;
        },
        get priority() {
          return reads++, n * 7919 % 101;
        },
      }, undefined);
      if (n % 10 === 0) queue.rejectHeavierThan(3, () => new Error());
    }
    queue.serve();
    assertEquals(queue.size, 0);
    return reads / count;
  }

  // The logarithm doubles, and the number grows a hundredfold.
  assert(readsForEach(10_000) < 3 * readsForEach(100));
});

test("a busy RateLimiter keeps the context of no call that has ended", async () => {
  const storage = new AsyncLocalStorage<object>();
  const tracker = new Tracker();
  const limiters = Array.from({ length: 500 }, () => new RateLimiter(1, 1e6));
  await using others = createScope();
  await Promise.allSettled(limiters.map((limiter) => {
    const controller = new AbortController();
    limiter.tryAcquire();
    const call = storage.run(
      tracker.track({}),
      () => limiter.acquire(controller),
    );
    others.launch((job) => limiter.acquire(job));
    controller.abort("Left");
    return call;
  }));

  await tracker.assertFreed().finally(() => storage.disable());
});
