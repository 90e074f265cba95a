import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import {
  catchError,
  delay,
  type Flow,
  flow,
  flowOf,
  map,
  onEach,
  range,
  retry,
  takeUntil,
  timer,
} from "@coldflow/flow";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";
import { counting, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

const END = { done: true, value: undefined } as const;
const item = <T>(value: T) => ({ done: false, value }) as const;
const iteratorOf = <T>(source: Flow<T>) => source[Symbol.asyncIterator]();

test("an iterator computes a value only when asked", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const iterator = iteratorOf(counting(log));
    await delay(10);
    assertEquals(log, []);
    assertEquals(await iterator.next(), item(1));
    await delay(10);
    assertEquals(log, [1]);
    assertEquals(await iterator.return!(), END);
    assertEquals(log, [1, "closed"]);
    assertEquals(await iterator.next(), END);
  }));

test("an iterator answers overlapping calls in order", () =>
  inFakeTime(async () => {
    for (
      const source of [
        flowOf(30, 10),
        flowOf(30, 10).pipe(onEach((ms) => delay(ms))),
      ]
    ) {
      const iterator = iteratorOf(source);
      const answers: unknown[] = [];
      await Promise.all([0, 1, 2, 3].map(async (n) => {
        const result = await iterator.next();
        answers.push([n, result]);
      }));
      assertEquals(answers, [[0, item(30)], [1, item(10)], [2, END], [3, END]]);
    }
  }));

test("an iterator gives a failure once, after the values, and then is done", async () => {
  for (const reason of [boom, undefined]) {
    const iterator = iteratorOf(failing(reason, 1));
    assertEquals(
      await Promise.allSettled([
        iterator.next(),
        iterator.next(),
        iterator.next(),
      ]),
      [
        { status: "fulfilled", value: item(1) },
        { status: "rejected", reason },
        { status: "fulfilled", value: END },
      ],
    );
    assertEquals(await iterator.return!(), END);
  }
});

test("an iterator keeps a failure that comes while nobody asks", () =>
  inFakeTime(async () => {
    const notifier = timer(10).pipe(map(() => Promise.reject(boom)));
    for (const method of ["next", "return"] as const) {
      const iterator = iteratorOf(range(0, 9).pipe(takeUntil(notifier)));
      await iterator.next();
      await delay(20);
      assertStrictEquals(await assertRejects(() => iterator[method]!()), boom);
    }
  }));

test("return() interrupts a pending next(), and both settle after one cleanup", () =>
  inFakeTime(async (now) => {
    let cleanups = 0;
    const iterator = iteratorOf(
      flow((context) =>
        delay(Infinity, context).finally(() => delay(50 * ++cleanups))
      ),
    );
    const calls = [
      iterator.next(),
      iterator.return!(),
      iterator.return!(),
      iterator.next(),
    ];
    const answers = await Promise.all(
      calls.map(async (call) => [await call, now()]),
    );
    assertEquals(answers, calls.map(() => [END, 50]));
    assertEquals(cleanups, 1);
  }));

test("return() drops a value that a deaf producer emits later", () =>
  inFakeTime(async () => {
    const iterator = iteratorOf(flowOf(1).pipe(onEach(() => delay(10))));
    assertEquals(await Promise.all([iterator.next(), iterator.return!()]), [
      END,
      END,
    ]);
  }));

test("return() just after next() does not lose the producer", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const iterator = iteratorOf(counting(log));
    await iterator.next();
    assertEquals(await Promise.all([iterator.next(), iterator.return!()]), [
      END,
      END,
    ]);
    assertEquals(log.at(-1), "closed");
  }));

test("return() before next() starts nothing", async () => {
  const log: unknown[] = [];
  const iterator = iteratorOf(counting(log));
  assertEquals([await iterator.return!(), await iterator.next()], [END, END]);
  assertEquals(log, []);
});

test("return() rejects with a failure of the cleanup", async () => {
  const iterator = iteratorOf(
    flow<number>(({ emit }) => emit(1).finally(() => Promise.reject(boom))),
  );
  await iterator.next();
  assertStrictEquals(await assertRejects(() => iterator.return!()), boom);
  assertEquals(await iterator.next(), END);
});

test("return() is not a failure that the flow can catch", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const source = counting(log).pipe(
      retry(1),
      catchError(() => log.push("caught")),
    );
    for await (const _ of source) break;
    assertEquals(log, [1, "closed"]);
  }));

test("iterators are independent, iterable, and leave values as they are", async () => {
  const values = [undefined, null, NaN, Promise.resolve()];
  const source = flowOf<unknown>(...values);
  const ahead = iteratorOf(source);
  await ahead.next();
  const seen: unknown[] = [];
  for await (const value of source) seen.push(value);
  for await (const value of ahead) seen.push(value);
  assertEquals(seen, [...values, ...values.slice(1)]);
});

test("throw() under yield* rejects with its error after the cleanup, and return() gives its value", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const delegating = async function* () {
      yield* counting(log);
    };
    const [thrownInto, returned] = [delegating(), delegating()];
    await thrownInto.next();

    assertStrictEquals(await assertRejects(() => thrownInto.throw(boom)), boom);
    assertEquals(log, [1, "closed"]);
    await returned.next();
    assertEquals<object>(await returned.return(7 as never), {
      done: true,
      value: 7,
    });
  }));

test("values() rejects with the reason after the cleanup, asked or not, and lets go of the signal", () =>
  inFakeTime(async () => {
    for (const isAsked of [true, false]) {
      const log: unknown[] = [];
      const controller = new CountingController();
      const iterator = counting(log).pipe(
        onEach((n, ctx) => n > 1 && delay(Infinity, ctx)),
      ).values(controller);
      assertEquals(controller.listeners, 0);
      await iterator.next();
      const pending = isAsked ? iterator.next() : undefined;
      await delay(1);
      controller.abort("Enough");

      assertEquals(
        await assertRejects(() => pending ?? iterator.next()),
        "Enough",
      );
      assertEquals([log.at(-1), controller.listeners], ["closed", 0]);
      assertEquals(await iterator.next(), END);
    }
  }));

test("values() starts nothing when aborted, and a break after an abort is no error", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const controller = new AbortController();
    for await (const _ of counting(log).values(controller)) {
      controller.abort("Enough");
      break;
    }

    assertEquals(
      await assertRejects(() => counting(log).values(controller).next()),
      "Enough",
    );
    assertEquals(log, [1, "closed"]);
  }));
