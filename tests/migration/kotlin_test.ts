/** Runs the one-line recipes of `docs/kotlin.md`, and checks its list of names. */
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as lib from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals, assertRejects } from "@std/assert";

const { abortable, Channel, delay, flowOf, onJoin, onReceive, select } = lib;

test("every name that the page says is kept exists", async () => {
  const page = readFileSync(
    new URL("../../docs/kotlin.md", import.meta.url),
    "utf8",
  );
  const list = page.match(/These keep their names:[^#]*/)![0];
  const names = Array.from(list.matchAll(/`(\w+)`/g), ([, name]) => name);
  const types = [
    "Job",
    "SharedFlow",
    "StateFlow",
    "SendChannel",
    "ReceiveChannel",
    "ChannelResult",
    "ProducerScope",
    "ActorScope",
  ];
  const owners: object[] = [
    lib,
    new lib.Mutex(),
    new lib.Semaphore(1),
    new Channel(),
    new lib.MutableSharedFlow(),
    new lib.MutableStateFlow(0),
  ];
  await lib.flow((emitter) => void owners.push(emitter)).collect();
  await lib.channelFlow((it) => owners.push(it, it.launch(() => {}))).collect();
  assert(names.length > 100);
  assertEquals(
    names.filter((name) =>
      !types.includes(name) && !owners.some((it) => name in it)
    ),
    [],
  );
});

test("awaitAll, joinAll, invokeOnCompletion and getCompleted", () =>
  runTest(async (t) => {
    const jobs = [20, 10].map((ms) =>
      t.launch((ctx) => delay(ms, ctx).then(() => ms))
    );
    const ends: number[] = [];
    const handle = new AbortController();
    jobs[1].join().then(() => ends.push(t.now));
    jobs[0].join(handle).then(() => ends.push(t.now), () => {});
    handle.abort();
    await Promise.all(jobs.map((job) => job.join(t)));
    assertEquals(await Promise.all(jobs.map((job) => job.result(t))), [20, 10]);
    assertEquals([ends, t.now], [[10], 20]);
  }));

test("CompletableDeferred, suspendCancellableCoroutine and NonCancellable", () =>
  runTest(async (t) => {
    let complete!: (value: string) => void;
    const deferred = new Promise((resolve) => complete = resolve);
    const log: unknown[] = [];
    const job = t.launch(async (ctx) => {
      log.push(await abortable(deferred, ctx));
      await abortable(new Promise(() => {}), ctx).finally(() =>
        delay(5).then(() => log.push("stopped"))
      );
    });
    complete("value");
    await delay(10, t);
    await job.cancelAndJoin();
    assertEquals([log, t.now], [["value", "stopped"], 15]);
  }));

test("ensureActive in a loop that yields", () =>
  runTest(async (t) => {
    let turns = 0;
    const job = t.launch(async (ctx) => {
      for (;; turns++) {
        ctx.signal.throwIfAborted();
        await lib.yieldNow();
      }
    });
    await lib.yieldNow(t);
    await job.cancelAndJoin();
    assert(turns > 0 && job.status === "cancelled");
  }));

test("associateBy, combineTransform, first with a test, and collectIndexed", async () => {
  const words = flowOf("a", "bb", "cc");
  assertEquals(
    await words.pipe(lib.map((it) => [it.length, it] as const), lib.toMap()),
    new Map([[1, "a"], [2, "cc"]]),
  );
  assertEquals(
    await lib.combine(flowOf(1), flowOf(2)).pipe(
      lib.transform<[number, number], number>(([a, b], { emit }) =>
        emit(a + b)
      ),
      lib.toArray(),
    ),
    [3],
  );
  assertEquals(
    await words.pipe(lib.filter((it) => it.length > 1), lib.first()),
    "bb",
  );
  assertEquals(await words.pipe(lib.withIndex(), lib.last()), {
    index: 2,
    value: "cc",
  });
});

test("the stateIn that waits, getAndUpdate and updateAndGet", () =>
  runTest(async (t) => {
    const state = lib.timer(10).pipe(
      lib.stateIn(t.background, { started: "eagerly", initial: undefined }),
    );
    await state.pipe(lib.filterNotNullish(), lib.first(t));
    assertEquals([state.value, t.now], [0, 10]);

    const counter = new lib.MutableStateFlow(1);
    const before = counter.value;
    counter.update((n) => n + 1);
    assertEquals([before, counter.value], [1, 2]);
  }));

test("whileSelect, onAwait, ChannelResult and toList", () =>
  runTest(async (t) => {
    const numbers = flowOf(1, 2, 3, 4).pipe(lib.produceIn(t));
    while (await select([onReceive(numbers, (n) => n < 2)], t));
    assertEquals(await lib.consumeAsFlow(numbers).pipe(lib.toArray()), [3, 4]);
    assertEquals(numbers.tryReceive(), { state: "closed", cause: undefined });

    const job = t.launch((ctx) => delay(10, ctx).then(() => "answer"));
    assertEquals(await select([onJoin(job, () => job.result())], t), "answer");
  }));

test("catching TimeoutError in place of withTimeoutOrNull takes an outer one too", () =>
  runTest(async (t) => {
    const caught: unknown[] = [];
    const wait = (ctx: lib.Context) => delay(Infinity, ctx);
    const outer = await assertRejects(
      () =>
        lib.withTimeout(
          5,
          (ctx) =>
            lib.withTimeout(10, wait, ctx).catch((it) => caught.push(it)),
          t,
        ),
      lib.TimeoutError,
    );
    assertEquals(caught, [outer]);
  }));
