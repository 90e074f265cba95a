import { map, range, toArray } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { testPool } from "../tests/workers/pools.ts";

const COUNT = 500;
const expected = Array.from({ length: COUNT }, (_, n) => n);

testPool(
  "a handler may return one object each time",
  { size: 2 },
  async ({ pool }) => {
    const results = range(0, COUNT).pipe(
      pool.map("reuseObject"),
      map(({ n }) => n),
    );
    assertEquals(await results.pipe(toArray()), expected);
    assertEquals(await results.pipe(toArray()), expected);
  },
);

testPool(
  "a handler may return new views of one buffer",
  { size: 1 },
  async ({ pool }) => {
    // The worker has then seen the buffer in a call that was not batched.
    await pool.call("reuseBuffer", 0);
    const results = range(0, COUNT).pipe(
      pool.map("reuseBuffer"),
      map(([n]) => n),
    );
    assertEquals(await results.pipe(toArray()), expected);
  },
);

testPool(
  "a flow may emit one object each time",
  { size: 1 },
  async ({ pool }) => {
    const values = pool.flow("emitReused", COUNT).pipe(map(({ n }) => n));
    assertEquals(await values.pipe(toArray()), expected);
  },
);
