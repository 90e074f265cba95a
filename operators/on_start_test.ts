import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { first, flowOf, onStart } from "@coldflow/flow";
import { counting, eventsOf } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("onStart() emits before its source, the last in the pipe first", async () => {
  const source = flowOf(3).pipe(
    onStart(({ emit }) => emit(2)),
    onStart(({ emit }) => emit(1)),
  );
  assertEquals(await eventsOf(source), [1, 2, 3]);
});

test("onStart() leaves its source unstarted after a failure or an early stop", async () => {
  const log: unknown[] = [];
  assertEquals(
    await eventsOf(counting(log).pipe(onStart(() => Promise.reject(boom)))),
    [{ error: boom }],
  );
  assertEquals(
    await counting(log).pipe(onStart(({ emit }) => emit(0)), first()),
    0,
  );
  assertEquals(log, []);
});
