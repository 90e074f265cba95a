import { test } from "node:test";
import {
  count,
  delay,
  first,
  flow,
  flowOf,
  interval,
  range,
  toArray,
  zip,
} from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { burst, END, script, silent, watch } from "../tests/support/scripts.ts";

test("zip() makes typed tuples until its shortest input ends", async () => {
  const tuples: [string, number, undefined][] = await zip(
    flowOf("a", "b", "c"),
    range(0, Infinity),
    flowOf(undefined, undefined),
  ).pipe(toArray());
  assertEquals(tuples, [["a", 0, undefined], ["b", 1, undefined]]);
});

test("zip() of one flow wraps its values, and of none is empty", async () => {
  assertEquals(await zip(flowOf(1, 2)).pipe(toArray()), [[1], [2]]);
  assertEquals(await zip().pipe(toArray()), []);
});

test("zip() runs its first input in step and the others one value ahead", () =>
  inFakeTime(async () => {
    const leader = script(burst(1, 2, 3));
    const other = script(burst("a", "b", "c", "d"));
    await watch(zip(leader, other), 100);
    assertEquals(leader.released, [100, 200, 300]);
    assertEquals(other.released, [0, 100, 200]);
  }));

test("zip() cancels its first input at once when another ends", () =>
  inFakeTime(async () => {
    const leader = silent();
    assertEquals(await watch(zip(leader, script([], { end: 10 }))), [[
      10,
      END,
    ]]);
    assertEquals(leader.stopped, 10);
  }));

test("zip() delivers a formed tuple before another input's end or failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    assertEquals(await watch(zip(flowOf(1, 2), flowOf("a")), 100), [[0, [
      1,
      "a",
    ]], [100, END]]);
    assertEquals(
      await watch(zip(flowOf(1, 2), script(burst("a"), { error })), 100),
      [[100, [1, "a"]], [200, error]],
    );
  }));

test("zip() cancels the others once an early stop has unwound its first input", () =>
  inFakeTime(async () => {
    const leader = script(burst(1), { cleanup: 50 });
    const other = script(burst("a"), { end: Infinity });
    await zip(leader, other).pipe(first());
    assertEquals([leader.stopped, other.stopped], [0, 50]);
  }));

test("zip() does not hide a collector's AbortError behind another input's end", () =>
  inFakeTime(async () => {
    const error = new DOMException("The collector's own", "AbortError");
    const collecting = zip(flowOf(1), flowOf("a")).collect(async () => {
      await delay(10);
      throw error;
    });
    assertStrictEquals(await assertRejects(() => collecting), error);
  }));

test("zip() pairs long synchronous runs in constant stack", async () => {
  assertEquals(
    await zip(range(0, 50_000), range(0, Infinity)).pipe(count()),
    50_000,
  );
});

test("zip does not reject the emit of a value that it has delivered", async () => {
  const controller = new AbortController();
  const acknowledged: number[] = [];
  const second = flow<number>(async ({ emit }) => {
    for (let n = 0;; n++) {
      await emit(n);
      acknowledged.push(n);
    }
  });
  await runTest(() =>
    assertRejects(() =>
      zip(interval(1), second).collect(
        ([n]) => n === 1 && controller.abort(),
        controller,
      )
    )
  );
  assertEquals(acknowledged, [0, 1]);
});
