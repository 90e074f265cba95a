import { test } from "node:test";
import { map, range, toArray } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { testPool } from "../tests/workers/pools.ts";
import { ReuseDetector } from "./_reuse_detector.ts";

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

testPool(
  "a handler or a flow may put one buffer inside each new object",
  { size: 2 },
  async ({ pool }) => {
    const sources = [
      range(0, COUNT).pipe(pool.map("wrapBuffer")),
      pool.flow("emitWrapped", COUNT),
    ];
    for (const source of sources) {
      const values = source.pipe(map(({ planes }) => planes[0].data[0]));
      assertEquals(await values.pipe(toArray()), expected);
    }
  },
);

test("values that reuse no buffer are not copied", () => {
  const shared = new Int32Array(new SharedArrayBuffer(4));
  const slab = new Uint8Array(8);
  const constant = { unit: "ms" };
  const makers = [
    (n: number) => ({ n, constant, shared }),
    (n: number) => ({ bytes: Uint8Array.of(n) }),
    (n: number) => ({ bytes: slab.subarray(n, n + 1) }),
    (n: number) => n ? { inner: null } : { inner: { slab } },
  ];
  for (const make of makers) {
    const detector = new ReuseDetector();
    const answers = [0, 1, 2].map((n) => detector.mayBeReused(make(n)));
    assertEquals(answers, [true, false, false], String(make));
  }
});

test("a value with a cycle or a getter that throws is no trouble", () => {
  const cyclic: Record<string, unknown> = { bytes: new Uint8Array(1) };
  cyclic.self = cyclic;
  const throwing = () => ({
    get bytes() {
      throw new Error("Boom");
    },
  });
  for (const first of [cyclic, throwing()]) {
    const detector = new ReuseDetector();
    detector.mayBeReused(first);
    assertEquals(detector.mayBeReused(throwing()), false);
  }
});
