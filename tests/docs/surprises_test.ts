/** Behaviour that the manual warns of, so that the warnings stay true. */
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import * as f from "@coldflow/flow";
import { inFakeTime } from "../support/harness.ts";
import { failing } from "../support/sample_flows.ts";

test("the cause of a closed channel is no error for a take that has its values", async () => {
  const channel = new f.Channel<number>({ capacity: 1 });
  channel.trySend(1);
  channel.close(new Error("Lost"));

  assertEquals(await f.consumeAsFlow(channel).pipe(f.take(1), f.toArray()), [
    1,
  ]);
});

test("withTimeout can lose a value that arrives at the deadline, and select cannot", () =>
  inFakeTime(async () => {
    const channel = new f.Channel<number>({ capacity: 1 });
    setTimeout(() => channel.trySend(1), 10);
    await assertRejects(
      () => f.withTimeout(10, (ctx) => channel.receive(ctx)),
      f.TimeoutError,
    );
    assertEquals(channel.tryReceive(), { state: "empty" });

    setTimeout(() => channel.trySend(2), 10);
    assertEquals(
      await f.select([
        f.onReceive(channel, (n) => n),
        f.onTimeout(10, () => 0),
      ]),
      2,
    );
  }));

test("a dropping buffer holds 64 values by default", async () => {
  const dropping = f.buffer(undefined, { overflow: "dropLatest" });

  assertEquals(await f.range(0, 100).pipe(dropping, f.count()), 1 + 64);
});

test("what a catchError handler returns is not emitted", async () => {
  assertEquals(
    await failing("Boom").pipe(f.catchError(() => 0), f.toArray()),
    [],
  );
});

test("an emit that throws may or may not have delivered its value", async () => {
  const seen: number[] = [];
  const source = f.flow<number>(async ({ emit }) => {
    await assertRejects(() => emit(1));
  });
  await source.pipe(f.take(1)).collect((n) => seen.push(n));
  await assertRejects(() =>
    source.pipe(f.map(() => Promise.reject("Boom"))).collect((n) =>
      seen.push(n)
    )
  );

  assertEquals(seen, [1]);
});

test("a collector that joins share() in the same tick can miss values", () =>
  inFakeTime(async () => {
    const shared = f.concat(f.flowOf(1), f.timer(1)).pipe(f.share());

    assertEquals(
      await Promise.all([shared.pipe(f.toArray()), shared.pipe(f.toArray())]),
      [[1, 0], [0]],
    );
  }));
