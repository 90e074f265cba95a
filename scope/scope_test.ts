import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { type Context, delay, type Scope, scope } from "@coldflow/flow";
import {
  captureReports,
  CountingController,
  inFakeTime,
  settle,
} from "../tests/support/harness.ts";
import { assertLeavesNothing } from "../tests/support/leaks.ts";

const suppressed = (error: unknown): unknown =>
  (error as { suppressed?: unknown }).suppressed;

function failAfter(
  ms: number,
  error: unknown,
): (ctx: Context) => Promise<never> {
  return (ctx) => delay(ms, ctx).then(() => Promise.reject(error));
}

function failInCleanup(error: unknown): (ctx: Context) => Promise<void> {
  return (ctx) => delay(Infinity, ctx).finally(() => Promise.reject(error));
}

test("scope() gives its block's result once all descendants have ended", () =>
  inFakeTime(async (now) => {
    const result = await scope(({ launch }) => {
      launch(({ launch }) => void launch((ctx) => delay(30, ctx)));
      launch((ctx) => delay(10, ctx));
      return "done";
    });
    assertEquals([result, now()], ["done", 30]);
  }));

test("scope() and launch() run up to the first wait before they return", async () => {
  const log: string[] = [];
  const running = scope(({ launch }) => {
    launch(() => log.push("job"));
    log.push("block");
  });
  assertEquals(log, ["job", "block"]);
  await running;
});

test("a failure cancels the block and siblings at once, and waits for their cleanup", () =>
  inFakeTime(async (now) => {
    const error = new Error("bad");
    const cancelledAt: number[] = [];
    const linger = (ctx: Context): Promise<void> =>
      delay(Infinity, ctx).finally(() => (cancelledAt.push(now()), delay(50)));
    const running = scope((s) => {
      s.launch(linger);
      s.launch((job) => {
        job.launch(linger);
        job.launch(failAfter(10, error));
      });
      return linger(s);
    });
    assertStrictEquals(await assertRejects(() => running), error);
    assertEquals([cancelledAt, now(), suppressed(error)], [
      [10, 10, 10],
      60,
      undefined,
    ]);
  }));

test("throwing undefined, or an AbortError of one's own, is a failure", async () => {
  for (const error of [undefined, new DOMException("Mine", "AbortError")]) {
    const running = scope(({ launch }) => {
      launch(() => {
        throw error;
      });
    });
    assertStrictEquals(await assertRejects(() => running), error);
  }
});

test("later failures go on the first one's suppressed array", () =>
  inFakeTime(async () => {
    const [earlier, later] = [new Error("earlier"), new Error("later")];
    const running = scope(({ launch }) => {
      launch(failInCleanup(later));
      return launch(failAfter(1, earlier)).result();
    });
    assertStrictEquals(await assertRejects(() => running), earlier);
    assertEquals(suppressed(earlier), [later]);
  }));

test("later failures are reported when the first cannot hold them", () =>
  inFakeTime(async () => {
    for (
      const earlier of ["text", undefined, Object.freeze(new Error("frozen"))]
    ) {
      using reports = captureReports();
      const running = scope(({ launch }) => {
        launch(failInCleanup("later"));
        launch(failAfter(1, earlier));
      });
      assertStrictEquals(await assertRejects(() => running), earlier);
      assertEquals(reports.errors, ["later"]);
    }
  }));

test("an abort gives its reason, however the jobs word their cancellation", async () => {
  const controller = new CountingController();
  const reason = new Error("stop");
  const running = scope(({ launch }) => {
    launch(failInCleanup(reason));
    launch(failInCleanup(new Error("Wrapped", { cause: reason })));
    launch(failInCleanup(new DOMException("Another", "AbortError")));
  }, controller);
  controller.abort(reason);
  assertStrictEquals(await assertRejects(() => running), reason);
  assertEquals([suppressed(reason), controller.listeners], [undefined, 0]);
});

test("an abort does not hide a failure", async () => {
  const controller = new AbortController();
  const running = scope(
    ({ launch }) => launch(failInCleanup("bad")),
    controller,
  );
  controller.abort();
  assertEquals(await assertRejects(() => running), "bad");
});

test("scope() starts nothing under a signal that is already aborted", async () => {
  let started = false;
  const running = scope(() => started = true, {
    signal: AbortSignal.abort("late"),
  });
  assertEquals([await assertRejects(() => running), started], ["late", false]);
});

test("a cancelled scope rejects with an AbortError, and starts no more jobs", async () => {
  const seen: unknown[] = [];
  const error = await assertRejects(() =>
    scope((s) => {
      seen.push(s.isActive);
      s.cancel();
      seen.push(s.isActive, s.launch(() => seen.push("started")).isActive);
    })
  );
  assertEquals([(error as Error).name, seen], ["AbortError", [
    true,
    false,
    false,
  ]]);
});

test("launch() on a finished scope throws, and starts nothing", async () => {
  const [finished] = await scope((s) => [s]);
  let started = false;
  assertThrows(
    () => finished.launch(() => started = true),
    Error,
    "Cannot launch: the scope has finished",
  );
  assertEquals([finished.isActive, started], [false, false]);
});

test("a supervisor lets siblings go on, and passes a failure to onError", () =>
  inFakeTime(async () => {
    const errors: unknown[] = [];
    const result = await scope(({ launch }) => {
      launch(({ launch }) => launch(failAfter(1, "bad")));
      return launch((ctx) => delay(10, ctx).then(() => "fine")).result();
    }, { supervisor: true, onError: (error) => errors.push(error) });
    assertEquals([result, errors], ["fine", ["bad"]]);
  }));

test("a supervisor reports a failure that has no onError, or a throwing one", async () => {
  using reports = captureReports();
  const block = ({ launch }: Scope): unknown =>
    launch(() => Promise.reject("bad"));
  await scope(block, { supervisor: true });
  await scope(block, {
    supervisor: true,
    onError: () => Promise.reject("worse"),
  });
  await settle();
  assertEquals(reports.errors, ["bad", "worse"]);
});

test("a failure of a supervisor's own block cancels its jobs", async () => {
  const running = scope(({ launch }) => {
    launch((ctx) => delay(Infinity, ctx));
    throw "bad";
  }, { supervisor: true });
  assertEquals(await assertRejects(() => running), "bad");
});

test("short scopes in turn under one signal leave nothing on it", async () => {
  const controller = new CountingController();
  // A standing wait keeps the signal's list of listeners in use throughout.
  const standing = delay(Infinity, controller);
  await assertLeavesNothing((track) =>
    scope(({ launch, signal }) => {
      track(signal);
      launch((job) => track(job.signal));
    }, controller)
  );
  controller.abort();
  await assertRejects(() => standing);
  assertEquals([controller.added, controller.removed], [1, 1]);
});

test("scope() and launch() check their arguments", async () => {
  assertThrows(
    () => scope(1 as never),
    TypeError,
    "Cannot scope: block must be a function, received 1",
  );
  assertThrows(
    () => scope(() => {}, { supervisor: 1 as never }),
    TypeError,
    "supervisor must be a boolean",
  );
  assertThrows(
    () => scope(() => {}, { onError: 1 as never }),
    TypeError,
    "onError must be a function",
  );
  await scope(({ launch }) => {
    assertThrows(
      () => launch(Promise.resolve() as never),
      TypeError,
      "Cannot launch: block",
    );
  });
});
