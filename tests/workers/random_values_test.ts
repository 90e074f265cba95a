/** Each value crosses a thread by itself, on random values. */
import { test } from "node:test";
import {
  from,
  map,
  range,
  type Settled,
  settled,
  toArray,
} from "@coldflow/flow";
import { assert, assertEquals } from "@std/assert";
import { NONE } from "../../_core/none.ts";
import { HandCopy } from "../../workers/values/_hand_copy.ts";
import { takeSnapshot } from "../../workers/values/_snapshot.ts";
import { testPool } from "./pools.ts";
import { outline, RandomValues } from "./random_values.ts";

const SEEDS = [1, 2, 3];
const COUNT = 100;

/** What `structuredClone` gives for each value, at the moment it is made. */
function cloneEach(seed: number): string[] {
  const values = new RandomValues(seed).take(COUNT);
  return Array.from(values, (value) => outline(structuredClone(value)));
}

test("a snapshot is what structuredClone gives or throws, with the same reads", () => {
  const outcomes = (seed: number, clone: (value: unknown) => unknown) => {
    const random = new RandomValues(seed, true);
    const clones = Array.from(random.take(20), (value) => {
      try {
        return [clone(value), random.reads];
      } catch (error) {
        return [`${error}`, random.reads];
      }
    });
    // One outline of them all also shows what they share, and any later change.
    return outline(clones);
  };
  for (let seed = 0; seed < 300; seed++) {
    assertEquals(
      outcomes(seed, (value) => takeSnapshot(value).value),
      outcomes(seed, (value) => structuredClone(value)),
      `seed ${seed}`,
    );
  }
});

test("the random values take both the copy by hand and the platform's", () => {
  const ways = Array.from(new RandomValues(1).take(COUNT), (value) => {
    const hand = new HandCopy();
    if (hand.copy(value) === NONE) return "platform";
    return hand.isComplete ? typeof value : "both";
  });
  for (const way of ["platform", "object", "both"]) {
    assert(ways.some((it) => it === way), way);
  }
});

testPool("inputs, results and values are what structuredClone gives", {
  size: 1,
}, async ({ pool }) => {
  for (const seed of SEEDS) {
    await pool.call("reseed", seed);
    const crossings = [
      from(new RandomValues(seed).take(COUNT)).pipe(pool.map("outline")),
      range(0, COUNT).pipe(pool.map("random"), map(outline)),
      pool.flow("emitRandom", seed).pipe(map(outline)),
    ];
    for (const outlines of crossings) {
      assertEquals(await outlines.pipe(toArray()), cloneEach(seed));
    }
  }
});

testPool("pool.map() equals one awaited pool.call() for each value", {
  size: 1,
}, async ({ pool }) => {
  for (const seed of SEEDS) {
    for (const name of ["meddle", "meddleLater"] as const) {
      const outlines = [];
      for (const cross of [pool.map(name), map((it) => pool.call(name, it))]) {
        await pool.call("reseed", seed + 100);
        const inputs = from(new RandomValues(seed).take(COUNT));
        outlines.push(outline(await inputs.pipe(cross, toArray())));
      }
      assertEquals(outlines[0], outlines[1]);
    }
  }
});

testPool("a settled pool.map() equals one settled pool.call() for each value", {
  size: 1,
}, async ({ pool }) => {
  // The two word their error for a bad input differently, and stacks differ.
  const describe = (it: Settled<unknown, unknown>) =>
    it.status === "fulfilled"
      ? outline(it.value)
      : `${it.reason}`.replace("the input", "an input");
  const crossings = [
    pool.map("meddleOrFail", { settled: true }),
    map(settled((it: unknown) => pool.call("meddleOrFail", it))),
  ];
  for (const seed of SEEDS) {
    const outcomes = [];
    for (const cross of crossings) {
      await pool.call("reseed", seed + 100);
      const inputs = from(new RandomValues(seed).take(COUNT));
      outcomes.push(await inputs.pipe(cross, map(describe), toArray()));
    }
    assertEquals(outcomes[0], outcomes[1]);
    assert(outcomes[0].some((it) => it.startsWith("RangeError")));
  }
});
