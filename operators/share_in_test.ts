import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  createScope,
  delay,
  first,
  flowOf,
  interval,
  onCompletion,
  onEach,
  onStart,
  range,
  scope,
  shareIn,
  take,
  toArray,
} from "@coldflow/flow";
import { inFakeTime, settle } from "../tests/support/harness.ts";
import { Subscriber } from "../tests/support/subscriber.ts";

test("shareIn() started eagerly runs at once, and keeps only what it replays", async () => {
  const shared = await scope((
    app,
  ) => [flowOf(1, 2, 3).pipe(shareIn(app, { started: "eagerly", replay: 2 }))]);
  assertEquals(shared[0].replayCache, [2, 3]);
  assertEquals("emit" in shared[0] || "tryEmit" in shared[0], false);
});

test("shareIn() started lazily runs from the first collector on, once", () =>
  inFakeTime(async (now) => {
    await using app = createScope();
    const starts: number[] = [];
    const shared = interval(10).pipe(
      onStart(() => starts.push(now())),
      shareIn(app, { started: "lazily" }),
    );
    await delay(100);
    assertEquals(await shared.pipe(first()), 0);
    await delay(25);
    assertEquals([await shared.pipe(first()), starts], [3, [100]]);
  }));

test("shareIn() gives the first collector all of a synchronous source, and does not complete", async () => {
  await using app = createScope();
  const subscriber = new Subscriber(
    range(0, 200).pipe(shareIn(app, { started: "lazily" })),
  );
  let ended = false;
  subscriber.done.then(() => ended = true);
  await settle();
  assertEquals([subscriber.values, ended], [
    await range(0, 200).pipe(toArray()),
    false,
  ]);
});

for (const [replay, buffered] of [[0, 64], [10, 64], [100, 100]]) {
  test(`shareIn() with replay ${replay} buffers ${buffered} values`, async () => {
    await using app = createScope();
    let produced = 0;
    const shared = range(0, 1000).pipe(
      onEach(() => produced++),
      shareIn(app, { started: "lazily", replay }),
    );
    new Subscriber(shared, "slow");
    await settle();
    assertEquals(produced, 1 + buffered + 1);
  });
}

test("shareIn() fails its scope when the upstream fails", () =>
  inFakeTime(async () => {
    const failing = interval(10).pipe(
      take(1),
      onCompletion(() => Promise.reject(new Error("Down"))),
    );
    await assertRejects(
      () =>
        scope((app) =>
          failing.pipe(shareIn(app, { started: "lazily" })).collect(
            undefined,
            app,
          )
        ),
      Error,
      "Down",
    );
  }));

test("shareIn() stops with its scope, which waits for the cleanup", () =>
  inFakeTime(async (now) => {
    const app = createScope();
    interval(10).pipe(
      onCompletion(() => delay(100)),
      shareIn(app, { started: "eagerly" }),
    );
    app.cancel();
    await app.join();
    assertEquals(now(), 100);
  }));

test("shareIn() starts nothing for a collector that comes after the scope was cancelled", async () => {
  const app = createScope();
  let runs = 0;
  const shared = flowOf(1).pipe(
    onStart(() => runs++),
    shareIn(app, { started: "lazily" }),
  );
  app.cancel();
  const subscriber = new Subscriber(shared);
  await app.join();
  assertEquals([runs, subscriber.values], [0, []]);
});

test("shareIn() refuses bad arguments by name", () => {
  const app = createScope();
  const call = (options: unknown) => () => shareIn(app, options as never);
  assertThrows(
    () => shareIn({} as never, { started: "lazily" }),
    TypeError,
    "Cannot shareIn: scope must be a Scope",
  );
  assertThrows(call(undefined), TypeError, "Cannot shareIn: started must be");
  assertThrows(call({ started: "eager" }), RangeError, 'received "eager"');
  assertThrows(
    call({ started: "lazily", replay: -1 }),
    RangeError,
    "replay must be",
  );
});
