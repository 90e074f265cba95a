import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import {
  catchError,
  concat,
  delay,
  type Emitter,
  emptyFlow,
  first,
  type Flow,
  flow,
  flowOf,
  onCompletion,
  onEmpty,
  onStart,
  take,
  transform,
  transformWhile,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { counting, eventsOf, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

const slowly = () => delay(10);

/** Everything that hands a block an emitter, each as a flow of that block. */
const HOSTS: Record<
  string,
  (block: (emitter: Emitter<number>) => unknown) => Flow<number>
> = {
  flow: (block) => flow(block),
  transform: (block) =>
    flowOf(0).pipe(transform((_, emitter) => block(emitter))),
  transformWhile: (block) =>
    flowOf(0).pipe(transformWhile(async (_, emitter) => {
      await block(emitter);
      return true;
    })),
  onStart: (block) => emptyFlow<number>().pipe(onStart(block)),
  onEmpty: (block) => emptyFlow<number>().pipe(onEmpty(block)),
  catchError: (block) =>
    failing(null).pipe(catchError((_, emitter) => block(emitter))),
  onCompletion: (block) =>
    emptyFlow<number>().pipe(onCompletion((_, emitter) => block(emitter))),
};

for (const [name, host] of Object.entries(HOSTS)) {
  test(`${name}() names the missing await when emits overlap`, () =>
    inFakeTime(async (now) => {
      const seen: number[] = [];
      const source = host(({ emit }) => [1, 2, 3].forEach(emit));
      await assertRejects(
        () => source.collect((n) => delay(10 * seen.push(n))),
        Error,
        "Cannot emit while an earlier emit is pending: await each emit",
      );
      assertEquals([seen, now()], [[1], 10]);
    }));

  test(`${name}() names the missing await when its block ends first`, () =>
    inFakeTime(async (now) => {
      const source = host(({ emit }) => void emit(1));
      await assertRejects(
        () => source.collect(slowly),
        Error,
        "Cannot finish a block while its emit is pending: await each emit",
      );
      assertEquals(now(), 10);
    }));

  test(`${name}() refuses an emit after emit threw, with that error as the cause`, async () => {
    const source = host(({ emit }) => emit(1).catch(() => emit(2)));
    const seen: number[] = [];
    const collecting = source.collect((n) => {
      seen.push(n);
      throw boom;
    });
    const error = await assertRejects(
      () => collecting,
      Error,
      "Cannot emit after emit threw: rethrow that error, and use catchError",
    );
    assertStrictEquals(error.cause, boom);
    assertEquals(seen, [1]);
  });

  test(`${name}() refuses an emit after its block has ended`, async () => {
    const leaked: Emitter<number>[] = [];
    assertEquals(await eventsOf(host((emitter) => leaked.push(emitter))), []);
    const message =
      "Cannot emit after the block has ended: await the work that emits";
    await assertRejects(() => leaked[0].emit(1), Error, message);
    await assertRejects(() => leaked[0].emitAll(flowOf(1)), Error, message);
  });

  test(`${name}() cannot swallow its collector's failure or an early stop`, async () => {
    const source = host(({ emit }) => emit(1).catch(() => {}));
    assertStrictEquals(
      await assertRejects(() => source.collect(() => Promise.reject(boom))),
      boom,
    );
    assertEquals(await eventsOf(concat(source, flowOf(2)).pipe(take(1))), [1]);
  });
}

test("an emit after a swallowed early stop is an error", async () => {
  const source = flow<number>(({ emit }) => emit(1).catch(() => emit(2)));
  await assertRejects(
    () => source.pipe(first()),
    Error,
    "Cannot emit after emit threw",
  );
});

test("an emit after the collector failed inside emitAll() is an error", async () => {
  const source = flow<number>(({ emit, emitAll }) =>
    emitAll(flowOf(1)).catch(() => emit(2))
  );
  await assertRejects(
    () => source.collect(() => Promise.reject(boom)),
    Error,
    "Cannot emit after emit threw",
  );
});

test("an emit from inside the collector is an error, and not a second call", async () => {
  let emitAgain: () => unknown;
  let calls = 0;
  const source = flow<number>(({ emit }) => (emitAgain = () => emit(1))());
  const collecting = source.collect(() => {
    calls++;
    emitAgain();
  });
  await assertRejects(() => collecting, Error, "an earlier emit is pending");
  assertEquals(calls, 1);
});

test("an emit that is not awaited keeps its collector's later failure", () =>
  inFakeTime(async () => {
    const source = flow<number>(({ emit }) => void emit(1));
    const error = await assertRejects(
      () => source.collect(() => slowly().then(() => Promise.reject(boom))),
      Error,
      "await each emit",
    );
    assertEquals(Reflect.get(error, "suppressed"), [boom]);
  }));

test("an emitAll() that is not awaited is stopped and cleaned up", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const source = flow<number>(({ emitAll }) => void emitAll(counting(log)));
    await assertRejects(() => source.collect(slowly), Error, "await each emit");
    assertEquals(log, [1, 2, "closed"]);
  }));

test("an endless loop that never awaits its emit ends", () =>
  inFakeTime(async () => {
    const source = flow<number>(({ emit }) => {
      while (true) emit(1);
    });
    await assertRejects(() => source.collect(slowly), Error, "await each emit");
    await assertRejects(() => source.pipe(first()), Error, "after emit threw");
  }));
