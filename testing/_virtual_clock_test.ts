import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { VirtualClock } from "./_virtual_clock.ts";

test("VirtualClock fires timers in the order of a stable sort", () => {
  const timer = fc.record({
    ms: fc.nat(9),
    isLast: fc.boolean(),
    isCleared: fc.boolean(),
  });
  const property = fc.property(
    fc.array(timer, { maxLength: 60, size: "max" }),
    (timers) => {
      const clock = new VirtualClock();
      const fired: number[] = [];
      timers.forEach(({ ms, isLast, isCleared }, index) => {
        const id = clock.schedule(ms, () => fired.push(index), { isLast });
        if (isCleared) clock.clear(id);
      });
      while (clock.pending > 0) clock.fireNext();
      const rank = (i: number): number => timers[i].ms * 2 + +timers[i].isLast;
      const kept = [...timers.keys()].filter((i) => !timers[i].isCleared);
      assertEquals(fired, kept.sort((a, b) => rank(a) - rank(b)));
    },
  );
  fc.assert(property, { seed: 4 });
});
