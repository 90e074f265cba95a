import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  buffer,
  catchError,
  count,
  delay,
  delayEach,
  first,
  flow,
  flowOf,
  from,
  map,
  take,
  tee,
  toArray,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  abortAfter,
  counting,
  failing,
} from "../tests/support/sample_flows.ts";
import { burst, script, silent } from "../tests/support/scripts.ts";

const boom = new Error("Boom");

test("tee() starts its source once all are collecting, and keeps to the slowest", () =>
  inFakeTime(async () => {
    const source = script(burst(1, 2));
    const results = await source.pipe(tee({
      late: (it, ctx) => delay(100, ctx).then(() => it.pipe(toArray())),
      slow: (it) => it.pipe(delayEach(10), count()),
      absent: () => "no need",
    }));

    assertEquals(Object.entries(results), [["late", [1, 2]], ["slow", 2], [
      "absent",
      "no need",
    ]]);
    assertEquals([source.started, source.released], [100, [110, 120]]);
  }));

test("tee() stops its source when all have dropped out, and never starts it for none", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const two = tee<number, object>({
      one: first(),
      two: (it: typeof source) => it.pipe(take(2), toArray()),
    });
    const source = counting(log);

    assertEquals(await source.pipe(two), { one: 1, two: [1, 2] });
    assertEquals([
      await source.pipe(tee({})),
      await source.pipe(tee({ a: () => 1 })),
    ], [{}, { a: 1 }]);
    assertEquals(log, [1, 2, "closed"]);
  }));

test("the source's failure comes out of each flow of tee(), and cancels none", () =>
  inFakeTime(async () => {
    let saved: unknown;
    const recover = (it: typeof source) =>
      it.pipe(catchError(() => {}), toArray());
    const source = failing(boom, 1, 2);
    const error = await assertRejects(() =>
      source.pipe(tee({
        plain: count(),
        careful: async (it, ctx) =>
          saved = await recover(it).then((all) =>
            delay(10, ctx).then(() => all)
          ),
      }))
    );

    assertStrictEquals(error, boom);
    assertEquals(saved, [1, 2]);
    assertEquals(await source.pipe(tee({ a: recover, b: recover })), {
      a: [1, 2],
      b: [1, 2],
    });
  }));

test("another failure, or an abort, cancels whole collections of tee() that have no signal", () =>
  inFakeTime(async (now) => {
    for (const ending of ["failure", "abort"]) {
      const start = now();
      const caught: unknown[] = [];
      const stall = (_: unknown, ctx: { signal: AbortSignal }) =>
        delay(Infinity, ctx);
      const outcome = silent({ cleanup: 5 }).pipe(
        (quiet) =>
          flow<number>(({ emit, emitAll }) =>
            emit(1).then(() => emitAll(quiet))
          ),
        tee({
          buffered: (it) =>
            it.pipe(buffer(), catchError((error) => caught.push(error)))
              .collect(stall),
          wrapped: (it) =>
            flow((ctx) => it.pipe(buffer()).collect(ctx.emit, ctx)).pipe(
              map(stall),
              count(),
            ),
          waiting: (it, ctx) =>
            it.pipe(first()).then(() => delay(10, ctx)).then(() =>
              ending === "abort" ? stall(0, ctx) : Promise.reject(boom)
            ),
        }, { signal: ending === "abort" ? abortAfter(10, boom) : undefined }),
      );

      assertStrictEquals(await assertRejects(() => outcome), boom);
      assertEquals([now() - start, caught], [15, []]);
    }
  }));

test("tee() closes an open stream if it is cancelled while its terminals start", async () => {
  const controller = new AbortController();
  const reasons: unknown[] = [];
  const stream = new ReadableStream({ cancel: (it) => void reasons.push(it) });

  const outcome = await from(stream).pipe(tee({
    all: count(),
    stop: () => controller.abort("stop"),
  }, { signal: controller.signal })).catch((error) => error);

  assertEquals([outcome, reasons], ["stop", ["stop"]]);
});

test("tee() refuses a second collection, an operator and a list", async () => {
  const source = flowOf(1);

  await assertRejects(
    () =>
      source.pipe(tee({ a: (it) => it.collect().then(() => it.collect()) })),
    Error,
    "only once",
  );
  await assertRejects(
    () => source.pipe(tee({ a: take(1) })),
    TypeError,
    "a terminal, not an operator",
  );
  assertThrows(() => tee([count()]), TypeError, "terminals must be an object");
});
