import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertInstanceOf,
  assertMatch,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  Channel,
  delay,
  first,
  interval,
  MutableSharedFlow,
  shareIn,
  TimeoutError,
  withTimeout,
} from "@coldflow/flow";
import { runTest, type TestScope } from "@coldflow/flow/testing";
import { captureReports, settle, standIn } from "../tests/support/harness.ts";

const forever = (): Promise<never> => new Promise(() => {});
const SHORT = { timeout: 20 };

function clockParts(): unknown[] {
  return [
    setTimeout,
    setInterval,
    clearTimeout,
    clearInterval,
    Date,
    Date.now,
    performance.now,
    AbortSignal.timeout,
  ];
}

test("runTest() jumps over waits of any length, and gives the block's result", async () => {
  const result = await runTest(async (t) => {
    await delay(2 ** 32, t);
    await assertRejects(
      () => withTimeout(5, (ctx) => delay(6, ctx)),
      TimeoutError,
    );
    return t.now;
  });
  assertEquals(result, 2 ** 32 + 5);
});

test("runTest() starts its block at once, and waits for the jobs that it launches", async () => {
  const log: number[] = [];
  const running = runTest((t) => {
    log.push(t.now);
    t.launch((job) => delay(50, job).then(() => log.push(t.now)));
  });
  assertEquals(log, [0]);
  await running;
  assertEquals(log, [0, 50]);
});

test("runTest() holds the clock while promises can still run", () =>
  runTest(async (t) => {
    setTimeout(() => {}, 1);
    for (let i = 0; i < 1000; i++) await Promise.resolve();
    assertEquals(t.now, 0);
  }));

test("runTest() waits for real I/O while no timer is set", () =>
  runTest(async (t) => {
    await crypto.subtle.digest("SHA-256", new Uint8Array(1));
    await delay(5, t);
    assertEquals(t.now, 5);
  }));

const ENDINGS: Record<string, (t: TestScope) => unknown> = {
  "throws at once": () => {
    throw undefined;
  },
  "rejects": (t) => delay(1, t).then(() => Promise.reject(new Error("No"))),
  "cancels itself": (t) => t.cancel(),
  "has a job that fails": (t) =>
    t.launch(() => Promise.reject(new Error("No"))),
  "hangs": forever,
  "sets timers for ever": () => interval(1).collect(),
};

for (const [ending, block] of Object.entries(ENDINGS)) {
  test(`runTest() rejects and restores the clock when its block ${ending}`, async () => {
    const real = clockParts();
    await assertRejects(() => runTest(block, SHORT));
    assertEquals(clockParts(), real);
  });
}

test("runTest() replaces every part of the clock, and restores it after a pass", async () => {
  const real = clockParts();
  const virtual = await runTest(clockParts);
  assertEquals(virtual.filter((part) => real.includes(part)), []);
  assertEquals(clockParts(), real);
});

test("runTest() refuses to overlap another, and leaves that one unharmed", () =>
  runTest(async (t) => {
    await assertRejects(
      () => runTest(() => {}),
      Error,
      "another one is running",
    );
    await delay(1000, t);
    assertEquals(t.now, 1000);
  }));

test("runTest() says what a stuck test waits for, and runs its cleanup", async () => {
  let cleaned = false;
  const error = await assertRejects(() =>
    runTest((t) => {
      t.launch((job) => new Channel().receive(job));
      t.launch((job) => new MutableSharedFlow().collect(undefined, job));
      return delay(Infinity, t).finally(() =>
        delay(5).then(() => cleaned = true)
      );
    }, SHORT), TimeoutError);
  assertEquals(
    error.message,
    [
      "The test did not end within 20 real ms. At virtual time 0, with 0 timer(s) set, it still waits for: receive, a hot flow, delay(Infinity)",
      "job test: waits for delay(Infinity)",
      "  a job: waits for receive",
      "  a job",
      "    collect: waits for a hot flow",
    ].join("\n"),
  );
  assert(cleaned);
});

test("runTest() says so when what is stuck has no signal, or is in the background", async () => {
  await assertRejects(
    () => runTest(forever, SHORT),
    TimeoutError,
    "not given the test's signal",
  );
  await assertRejects(
    () => runTest((t) => t.background.launch(forever), SHORT),
    TimeoutError,
    "background work",
  );
});

test("runTest() puts a failure ahead of the hang that follows it", async () => {
  const failure: Error & { suppressed?: unknown[] } = new Error("Wrong");
  const running = runTest((t) => {
    t.launch(forever);
    throw failure;
  }, SHORT);
  assertStrictEquals(await assertRejects(() => running), failure);
  assertInstanceOf(failure.suppressed?.[0], TimeoutError);
});

test("runTest() cancels background work at the end, and waits for its cleanup", async () => {
  let cleanedAt;
  await runTest(async (t) => {
    const ticks = interval(10).pipe(
      shareIn(t.background, { started: "eagerly" }),
    );
    t.background.launch((job) =>
      delay(Infinity, job).finally(() => delay(7).then(() => cleanedAt = t.now))
    );
    await delay(25, t);
    assertEquals(await ticks.pipe(first()), 2);
  });
  assertEquals(cleanedAt, 37);
});

test("runTest() fails when background work fails, even in its cleanup", async () => {
  const fail = (): Promise<never> => Promise.reject(new Error("Behind"));
  await assertRejects(
    () =>
      runTest((t) => {
        t.background.launch(fail);
        return delay(Infinity, t);
      }),
    Error,
    "Behind",
  );
  await assertRejects(
    () =>
      runTest((t) =>
        t.background.launch((job) => delay(Infinity, job).catch(fail))
      ),
    Error,
    "Behind",
  );
});

test("advance() runs all that is due up to and at its time, and nothing later", () =>
  runTest(async ({ advance, background }) => {
    const log: string[] = [];
    background.launch(async (job) => {
      for (const ms of [4, 6, 0, 1]) {
        await delay(ms, job).then(() => log.push(`+${ms}`));
      }
    });
    await advance(0);
    assertEquals(log, []);
    await advance(10);
    assertEquals(log, ["+4", "+6", "+0"]);
  }));

test("advance() moves the clock with no timer set, and refuses a bad time", () =>
  runTest(async (t) => {
    await t.advance(1.5);
    assertEquals(t.now, 1.5);
    for (const ms of [-1, NaN, Infinity]) {
      assertThrows(
        () => t.advance(ms),
        RangeError,
        "Cannot advance: ms must be",
      );
    }
  }));

test("runTest() drives a user's setTimeout and setInterval", () =>
  runTest(async (t) => {
    const log: string[] = [];
    const note = (name: string): number => log.push(`${name} ${t.now}`);
    const repeating = setInterval(note, 10, "tick");
    clearTimeout(Number(setTimeout(note, 5, "cleared")));
    setTimeout(note, Infinity, "too long");
    setTimeout(() => clearInterval(repeating), 25);
    const once = setInterval(() => note("once") && clearInterval(once), 7);
    await t.advance(100);
    assertEquals(log, ["too long 0", "once 7", "tick 10", "tick 20"]);
  }));

test("runTest() gives timers the methods that they have in Node", () =>
  runTest(async (t) => {
    const fired: number[] = [];
    const timer = setTimeout(
      () => fired.push(t.now),
      10,
    ) as unknown as NodeJS.Timeout;
    await t.advance(6);
    timer.unref().refresh();
    await t.advance(20);
    clearTimeout(timer);
    timer.refresh();
    await t.advance(20);
    assertEquals(fired, [16]);
  }));

test("runTest() moves Date, performance.now and AbortSignal.timeout", () =>
  runTest(async () => {
    const [date, mark] = [new Date(), performance.now()];
    const signal = AbortSignal.timeout(86_400_000);
    const reason = await assertRejects(() => delay(Infinity, { signal }));
    assertMatch(String(reason), /^TimeoutError/);
    assertEquals([
      Date.now() - +date,
      +new Date() - +date,
      performance.now() - mark,
    ], [864e5, 864e5, 864e5]);
    assertEquals([Date(), +new Date(5)], [String(new Date()), 5]);
    assertInstanceOf(date, Date);
  }));

test("runTest() fails when a timer's callback throws or rejects", async () => {
  const callbacks = [
    () => JSON.parse("{"),
    () => Promise.reject(new SyntaxError()),
  ];
  for (const callback of callbacks) {
    for (const name of ["setTimeout", "setInterval"] as const) {
      await assertRejects(() =>
        runTest((t) => {
          globalThis[name](callback, 5);
          return t.advance(6);
        }), SyntaxError);
    }
  }
});

test("runTest() reports a timer's callback that rejects after the test", async () => {
  using reports = captureReports();
  let reject!: (error: unknown) => void;
  await runTest((t) => {
    setTimeout(() => new Promise((_, fail) => reject = fail));
    return t.advance(0);
  });
  reject("late");
  await settle();
  assertEquals(reports.errors, ["late"]);
});

test("runTest() lets a handle from an earlier test clear nothing in a later one", async () => {
  const [stale] = await runTest(() => [setTimeout(() => {}, 1)]);
  await runTest(async (t) => {
    const waiting = delay(5, t);
    clearTimeout(stale);
    await waiting;
    assertEquals(t.now, 5);
  });
});

test("runTest() can still clear a real timer", async () => {
  let fired = false;
  const real = setTimeout(() => fired = true, 0);
  await runTest(() => clearTimeout(real));
  await delay(0);
  assertEquals(fired, false);
});

test("runTest() works without setImmediate, as in a browser", async () => {
  const original = Object.getOwnPropertyDescriptor(globalThis, "setImmediate");
  Reflect.deleteProperty(globalThis, "setImmediate");
  try {
    assertEquals(await runTest((t) => delay(9, t).then(() => t.now)), 9);
  } finally {
    if (original) Object.defineProperty(globalThis, "setImmediate", original);
  }
});

test("runTest() refuses bad arguments by name", () => {
  assertThrows(() => runTest(1 as never), TypeError, "Cannot runTest: block");
  assertThrows(
    () => runTest(() => {}, { timeout: 0 }),
    RangeError,
    "Cannot runTest: timeout",
  );
});

test("runTest() keeps Date the constructor of every date", async () => {
  const older = new Date();
  await runTest(async (t) => {
    class Day extends Date {}
    for (const date of [older, new Date(), structuredClone(older)]) {
      assertStrictEquals(date.constructor, Date);
    }
    assertStrictEquals(new Day().constructor, Day);
    await t.advance(60_000);
    assertEquals(+new (older.constructor as DateConstructor)(), Date.now());
    assertEquals(+new Day(), Date.now());
  });
  assertStrictEquals(older.constructor, Date);
});

test("runTest() lets its block replace Date.now", () =>
  runTest(() => {
    using _now = standIn(Date, "now", () => 42);
    assertEquals(Date.now(), 42);
  }));
