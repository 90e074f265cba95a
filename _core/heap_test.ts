import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Heap, type HeapNode } from "./heap.ts";

test("a heap gives what a sorted array gives, whatever is added and removed", () => {
  const steps = fc.array(fc.tuple(fc.boolean(), fc.nat(50)), { size: "large" });
  const property = fc.property(steps, (steps) => {
    const heap = new Heap<number>((a, b) => a < b);
    const nodes: HeapNode<number>[] = [];
    const held = new Set<HeapNode<number>>();
    for (const [isRemoval, n] of steps) {
      if (isRemoval && n < nodes.length) {
        // This may remove a node for the second time.
        nodes[n].unlink();
        held.delete(nodes[n]);
      } else {
        nodes.push(heap.add(n));
        held.add(nodes.at(-1)!);
      }
      const sorted = [...held].map((it) => it.value).sort((a, b) => a - b);
      assertEquals(heap.first, sorted[0]);
    }
  });

  fc.assert(property, { seed: 1, numRuns: 300 });
});
