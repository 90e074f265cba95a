import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import {
  channelFlow,
  delay,
  first,
  flow,
  flowOf,
  onStart,
  range,
  take,
  transform,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { counting, eventsOf, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("flow() runs its block once per collection, and not before", async () => {
  let runs = 0;
  const source = flow<number>(({ emit }) => emit(++runs));
  assertEquals(runs, 0);
  assertEquals([await eventsOf(source), await eventsOf(source)], [[1], [2]]);
});

test("flow() refuses a block that is no function", () => {
  assertThrows(
    () => flow([1] as never),
    TypeError,
    "block must be a function, received an object",
  );
});

test("emit() settles when the collector is done with the value", () =>
  inFakeTime(async (now) => {
    const times: number[] = [];
    await flow<number>(async ({ emit }) => {
      for (const ms of [10, 20]) times.push(await emit(ms).then(now));
    }).collect((ms) => delay(ms));
    assertEquals(times, [10, 30]);
  }));

test("emit() and signal work when the emitter is spread", async () => {
  const source = flow<boolean>((emitter) => {
    const { emit, signal } = { ...emitter };
    return emit(signal.aborted);
  });
  assertEquals(await eventsOf(source), [false]);
});

test("emit() throws the reason once the collection is aborted", async () => {
  const controller = new AbortController();
  const log: unknown[] = [];
  const collecting = flow<number>(async ({ emit }) => {
    controller.abort(boom);
    for (const n of [1, 2]) await emit(n).catch((error) => log.push(error));
  }).collect((n) => log.push(n), controller);
  assertStrictEquals(await assertRejects(() => collecting), boom);
  assertEquals(log, [boom, boom]);
});

test("a block's signal aborts on an early stop and on a collector's failure", async () => {
  const signals: AbortSignal[] = [];
  const source = flow<number>(({ emit, signal }) => emit(signals.push(signal)));
  await source.collect();
  await source.pipe(first());
  await assertRejects(() => source.collect(() => Promise.reject(boom)));
  assertEquals(signals.map((signal) => signal.aborted), [false, true, true]);
});

test("emitAll() emits a whole flow, whose failure the block may catch", async () => {
  const source = flow<number>(async ({ emit, emitAll }) => {
    await emitAll(range(1, Infinity).pipe(take(2)));
    await emitAll(failing(boom, 3)).catch(() => emit(4));
  });
  assertEquals(await eventsOf(source), [1, 2, 3, 4]);
});

test("emitAll() passes on an early stop, and waits for the inner cleanup", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    await flow<number>(({ emitAll }) => emitAll(counting(log))).pipe(first());
    assertEquals(log, [1, "closed"]);
  }));

test("emitAll() refuses what is not a flow", async () => {
  await assertRejects(
    () => flow(({ emitAll }) => emitAll([1] as never)).collect(),
    TypeError,
    "Cannot emitAll: source must be a Flow",
  );
});

test("flow() refuses a generator, whose values it would never read", () => {
  assertThrows(() => flow(async function* () {}), TypeError, "from()");
  assertThrows(() => flow(function* () {}), TypeError, "from()");
});

test("a block that returns a flow is told what to use", async () => {
  const other = flowOf(1);
  const mistakes = [
    flow(() => other),
    flow(() => Promise.resolve(other)),
    channelFlow(() => Promise.resolve(other)),
    other.pipe(transform(() => other)),
    other.pipe(onStart(() => other)),
  ];
  for (const mistake of mistakes) {
    const { message } = await assertRejects(() => mistake.collect(), Error);
    assertStringIncludes(message, "use emitAll, or fromAsync");
  }
});
