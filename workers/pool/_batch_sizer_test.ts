import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { MAX_BATCH_BYTES, MAX_BATCH_MS } from "../ports/_protocol.ts";
import { BatchSizer } from "./_batch_sizer.ts";

/** Runs full batches of calls that take `ms` each, and gives the size after each. */
function sizesAfter(sizer: BatchSizer, batches: number, ms: number): number[] {
  return Array.from({ length: batches }, () => {
    sizer.record(sizer.size, sizer.size * ms, 0);
    return sizer.size;
  });
}

function afterQuickCalls(): BatchSizer {
  const sizer = new BatchSizer(2);
  assertEquals(sizesAfter(sizer, 100, 1 / 64).at(-1), 256);
  return sizer;
}

test("a batch's size starts at 1, and at most doubles", () => {
  assertEquals(sizesAfter(new BatchSizer(2), 4, 1 / 64), [2, 4, 8, 16]);
});

test("a batch that was too slow or too large alone decides the next size", () => {
  for (const [ms, bytes] of [[MAX_BATCH_MS, 0], [0, MAX_BATCH_BYTES]]) {
    const sizer = afterQuickCalls();
    sizer.record(1, ms, bytes);
    assertEquals([sizer.size, sizer.isQuick], [1, false]);
  }
});

test("old batches fade, so the size follows calls that have become slower", () => {
  const sizes = sizesAfter(afterQuickCalls(), 10, 1 / 32);
  assert(sizes[0] > 128 && sizes[0] < 256);
  assertEquals(sizes.at(-1), 128);
});
