import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { map, range, windowed } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("windowed() emits only full windows, which may overlap, touch or skip", async () => {
  const windows = (size: number, step?: number) =>
    eventsOf(
      range(0, 7).pipe(windowed(size, { step }), map((it) => it.join(""))),
    );
  assertEquals(await windows(5), ["01234", "12345", "23456"]);
  assertEquals(await windows(3, 3), ["012", "345"]);
  assertEquals(await windows(2, 4), ["01", "45"]);
  assertEquals(await windows(8), []);
});

test("windowed() gives arrays that the collector may change", async () => {
  const source = range(0, 4).pipe(
    windowed(2),
    map((window) => window.splice(0)),
  );
  assertEquals(await eventsOf(source), [[0, 1], [1, 2], [2, 3]]);
});

test("windowed() refuses a size or step that could never be met", () => {
  for (const bad of [0, 1.5, Infinity]) {
    assertThrows(() => windowed(bad), RangeError, "size must be");
    assertThrows(() => windowed(2, { step: bad }), RangeError, "step must be");
  }
});
