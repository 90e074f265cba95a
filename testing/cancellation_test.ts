import { readFile } from "node:fs/promises";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  buffer,
  Channel,
  debounce,
  delay,
  first,
  flatMapMerge,
  flow,
  flowOf,
  interval,
  isCancellation,
  map,
  MutableSharedFlow,
  Mutex,
  retry,
  type Scope,
  scope,
  shareIn,
  stateIn,
  toArray,
  withTimeoutOrUndefined,
  yieldNow,
} from "@coldflow/flow";
import {
  runTest,
  testCancellation,
  type TestCancellationOptions,
} from "@coldflow/flow/testing";
import { yieldToEventLoop } from "../_core/event_loop.ts";
import { tokenOf } from "../_core/context.ts";
import { realTurns } from "./_real_clock.ts";

type Block = (scope: Scope) => unknown;

async function failureOf(block: Block, options?: TestCancellationOptions) {
  const error = await assertRejects(() => testCancellation(block, options));
  return error as Error;
}

/** Asserts the problem, and that the details name `culprit` and no library file. */
async function assertFinds(
  block: Block,
  problem: RegExp,
  culprit: string,
  options?: TestCancellationOptions,
) {
  const { message } = await failureOf(block, options);
  assertMatch(message, problem);
  assertMatch(message, new RegExp(`${culprit} .*cancellation_test.ts:\\d+`));
  assert(!/_core|testing\/_|node:/.test(message), message);
  return message;
}

test("testCancellation() finds a delay with no context, three calls down", async () => {
  async function third() {
    await delay(100);
  }
  async function second() {
    await third();
  }
  const message = await assertFinds(
    async (ctx) => {
      await delay(10, ctx);
      await second();
    },
    /ended 100 ms after its cancellation, and within is 0/,
    "third",
  );
  assertMatch(message, /at second /);
  assertMatch(message, /at 10 ms, during the wait that follows timer 1/);
});

test("testCancellation() finds a receive, a lock and a promise that ignore the context", async () => {
  async function receiver() {
    await new Channel().receive();
  }
  async function locker() {
    const mutex = new Mutex();
    await mutex.lock();
    await mutex.lock();
  }
  async function foreign() {
    await new Promise(() => {});
  }
  await assertFinds(receiver, /never ended[^]*receive\w*\(\)/, "receiver");
  await assertFinds(locker, /never ended/, "locker");
  await assertFinds(foreign, /never ended[^]*a promise/, "foreign");
});

test("testCancellation() finds a terminal with no context", async () => {
  async function ticks() {
    await interval(100).pipe(map((_, ctx) => delay(5, ctx))).collect(() => {});
  }
  async function hot() {
    await new MutableSharedFlow().pipe(first());
  }
  await assertFinds(ticks, /was still running/, "ticks", { runFor: 1000 });
  await assertFinds(hot, /never ended/, "hot");
});

test("testCancellation() finds a loop that swallows its cancellation", async () => {
  const retrying = (pause: Block) =>
    async function retries(ctx: Scope) {
      while (true) {
        try {
          await delay(10, ctx);
          return;
        } catch {
          await pause(ctx);
        }
      }
    };
  for (const pause of [() => {}, () => delay(0), () => delay(50)]) {
    await assertFinds(retrying(pause), /never ended|still running/, "retries");
  }
});

test("testCancellation() stops such a loop around a lock or a foreign wait", async () => {
  const foreign = ({ signal }: Scope) =>
    new Promise((_, reject) => {
      signal.throwIfAborted();
      signal.addEventListener("abort", () => reject(signal.reason));
    });
  const mutex = new Mutex();
  mutex.tryLock();
  for (const wait of [foreign, (ctx: Scope) => mutex.lock(ctx)]) {
    const retries = async function retries(ctx: Scope) {
      while (true) await wait(ctx).catch(() => {});
    };
    await assertFinds(retries, /never ended|still running/, "retries");
  }
});

test("testCancellation() finds a lock that leaks in one microtask only", async () => {
  let mutex: Mutex;
  const leaks: boolean[] = [];
  async function leaky(ctx: Scope) {
    mutex = new Mutex();
    mutex.tryLock();
    const timer = setTimeout(() => mutex.unlock(), 10);
    try {
      await mutex.lock(ctx);
    } catch (error) {
      clearTimeout(timer);
      mutex.unlock();
      throw error;
    }
    ctx.signal.throwIfAborted();
    mutex.unlock();
  }
  const check = () => assert(!mutex.isLocked, "The lock is held");
  await assertFinds(
    leaky,
    /check\(\) threw[^]*The lock is held[^]*at 10 ms, 0 microtasks after timer 1/,
    "leaky",
    { check },
  );
  await testCancellation(leaky, { check: () => leaks.push(mutex.isLocked) });
  assertEquals(leaks.filter(Boolean).length, 1);
});

test("testCancellation() cancels after every microtask, the same way each time", async () => {
  const stops = async () => {
    const seen: number[] = [];
    await testCancellation(async (ctx) => {
      await delay(Math.random() * 10, ctx);
      let step = 0;
      for (; step < 300 && ctx.isActive; step++) await null;
      seen.push(step);
    });
    return seen;
  };
  const seen = await stops();
  assertEquals(new Set(seen).size, 301);
  assertEquals(await stops(), seen);
});

test("testCancellation() reports a run that an earlier one has blocked", async () => {
  const mutex = new Mutex();
  async function holder(ctx: Scope) {
    await mutex.lock(ctx);
    await delay(10, ctx);
    await delay(10, ctx);
    mutex.unlock();
  }
  await assertFinds(holder, /got stuck/, "holder");
});

test("testCancellation() finds a timer that is left", async () => {
  async function poller(ctx: Scope) {
    const id = setInterval(() => {}, 30);
    await delay(100, ctx);
    clearInterval(id);
  }
  await assertFinds(poller, /left a timer[^]*setInterval of 30 ms/, "poller");
});

test("testCancellation() loses no error", async () => {
  const boom = new Error("boom");
  const fail = () => {
    throw boom;
  };
  const blocks: [Block, RegExp][] = [
    [fail, /failed[^]*not cancelled/],
    [(ctx) => delay(1, ctx).catch(fail), /failed[^]*waiting for: delay\(1\)/],
    [(ctx) => (setTimeout(fail), delay(1, ctx)), /uncaught/],
    [(ctx) =>
      scope(({ launch }) => {
        launch((ctx) => delay(1, ctx).catch(fail));
      }, { signal: ctx.signal, supervisor: true }), /uncaught/],
    [(ctx) => delay(1, ctx).catch(() => delay(5).then(fail)), /ended 5 ms/],
  ];
  for (const [block, problem] of blocks) {
    const error = await failureOf(block);
    assertMatch(error.message, problem);
    assertMatch(error.message, /Error: boom/);
    assertStrictEquals(error.cause, boom);
  }
});

test("testCancellation() allows cleanup that ends within its time", async () => {
  const block: Block = (ctx) =>
    delay(0.1, ctx).then(() => delay(7, ctx)).finally(() => delay(50));
  await testCancellation(block, { within: 50 });
  assertMatch((await failureOf(block, { within: 49 })).message, /within is 49/);
});

test("testCancellation() runs an async check on the virtual clock", async () => {
  const late = () => delay(60_000).then(() => assert(false, "late"));
  assertMatch((await failureOf(() => {}, { check: late })).message, /late/);
  const stuck = () => new Channel().receive();
  assertMatch((await failureOf(() => {}, { check: stuck })).message, /never/);
});

const correct: Record<string, Block> = {
  "buffers": (ctx) =>
    flowOf(1, 2, 3).pipe(
      flatMapMerge((n) => interval(n * 20), { concurrency: 3 }),
      buffer(2),
      map((n, ctx) => delay(15, ctx).then(() => n)),
      debounce(5),
      toArray(ctx),
    ),
  "hot flows": (ctx) =>
    interval(30).pipe(
      shareIn(ctx, { started: "eagerly" }),
      stateIn(ctx, { started: "eagerly", initial: -1 }),
      toArray(ctx),
    ),
  "retries with jitter": (ctx) =>
    flow(() => Promise.reject(new Error("down"))).pipe(
      retry(Infinity, { backoff: { initial: 10 } }),
      toArray(ctx),
    ).catch((error) => {
      if (error.message !== "down") throw error;
    }),
  "a loop that rethrows": async (ctx) => {
    while (true) {
      try {
        await delay(10, ctx);
      } catch (error) {
        if (isCancellation(error, ctx)) throw error;
      }
    }
  },
  "a loop that only yields": (ctx) =>
    withTimeoutOrUndefined(5, async (ctx) => {
      while (true) await yieldNow(ctx);
    }, ctx),
  "turns of the event loop": async (ctx) => {
    for (let i = 0; i < 5; i++) await yieldToEventLoop(tokenOf("test", ctx));
  },
  "an endless wait": (ctx) => new Channel().receive(ctx),
  "AbortSignal.timeout": (ctx) =>
    delay(5, {
      signal: AbortSignal.any([ctx.signal, AbortSignal.timeout(99)]),
    }),
};
for (const [name, block] of Object.entries(correct)) {
  test(`testCancellation() accepts ${name}`, async () => {
    let runs = 0;
    const check = () => runs++;
    await testCancellation(block, { runFor: 100, maxRuns: 100, check });
    assert(runs > 2);
  });
}

test("testCancellation() asks for runFor if the block is endless", async () => {
  const { message } = await failureOf((ctx) => interval(1).pipe(toArray(ctx)));
  assertMatch(message, /pass runFor/);
});

test("testCancellation() samples the whole run past maxRuns", async () => {
  const reached: number[] = [];
  await testCancellation(async (ctx) => {
    let round = 0;
    try {
      for (; round < 100; round++) await delay(1, ctx);
    } finally {
      reached.push(round);
    }
  }, { maxRuns: 10 });
  assertEquals(reached.length, 11);
  const quarters = reached.slice(1).map((round) => Math.floor(round / 26));
  assertEquals(new Set(quarters).size, 4);
});

test("testCancellation() restores the globals, and shares the clock with no test", async () => {
  const globals =
    () => [Promise, Math.random, setTimeout, globalThis.reportError];
  const before = globals();
  await failureOf(() => delay(1));
  assertEquals(globals(), before);
  await runTest(() =>
    assertRejects(() => testCancellation(() => {}), Error, "only one clock")
  );
});

test("testCancellation() leaves promises as they are", () =>
  testCancellation(async () => {
    const promise = new Promise((resolve) => resolve(1));
    class Own extends Promise<unknown> {}
    assert(promise instanceof Promise && Own.resolve() instanceof Own);
    assertStrictEquals(Promise.resolve(promise), promise);
    await assertRejects(() => new Promise(() => assert(false)));
  }));

test("testCancellation() checks its arguments", () => {
  assertThrows(() => testCancellation(1 as never), TypeError, "block");
  const bad = [{ within: -1 }, { runFor: NaN }, { maxRuns: 0 }, { check: 1 }];
  for (const options of bad) {
    const call = () => testCancellation(() => {}, options as never);
    assertThrows(call, Error, `${Object.keys(options)[0]} must be`);
  }
});

test("testCancellation() passes a block with real I/O, or names the I/O as the cause", async () => {
  const nextTurn = realTurns();
  // Like I/O, these end after some real turns, and in no virtual time.
  const inTurns = (count: number) => async () => {
    for (let i = 0; i < count; i++) await nextTurn();
  };
  const blocks: Block[] = [
    ...[10, 30, 50, 70, 90].map(inTurns),
    (ctx) => readFile(new URL(import.meta.url), ctx),
  ];
  for (const block of blocks) {
    await testCancellation(block, { maxRuns: 3 }).catch(({ message }) =>
      assertMatch(message, /real I\/O.* is the cause/)
    );
  }
  assertMatch((await failureOf(inTurns(200))).message, /real I\/O/);
});
