import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Ring } from "./ring.ts";

test("a ring keeps its order as it grows, and shrinks once a large burst has left", () => {
  const ring = new Ring<number>();
  const { capacity } = ring;
  const burst = Array.from({ length: 10_000 }, (_, n) => n);
  ring.push(-1);
  ring.shift();
  for (const n of burst) ring.push(n);

  assertEquals(burst.map(() => ring.shift()), burst);
  assertEquals(ring.capacity, capacity);
});
