import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { filterInstanceOf, flowOf, toArray } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("filterInstanceOf() keeps instances of subclasses too", async () => {
  const errors = [new Error("Plain"), new RangeError("Special")];
  const source = flowOf<unknown>(null, "Error", {}, ...errors);
  assertEquals(await eventsOf(source.pipe(filterInstanceOf(Error))), errors);
});

test("filterInstanceOf() takes a wrapper for its primitives", async () => {
  const values = ["a", 1, true, 2n, Symbol.iterator];
  const source = flowOf<unknown>(null, undefined, {}, ...values);
  for (
    const [index, type] of [String, Number, Boolean, BigInt, Symbol].entries()
  ) {
    assertEquals(await source.pipe(filterInstanceOf(type), toArray()), [
      values[index],
    ]);
  }
  assertEquals(await source.pipe(filterInstanceOf(Object), toArray()), [{}]);
});
