import { Buffer } from "node:buffer";
import { test } from "node:test";
import {
  flow,
  flowOf,
  map,
  onEach,
  range,
  toArray,
  windowed,
  yieldNow,
} from "@coldflow/flow";
import { transfer } from "@coldflow/flow/worker";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { standIn } from "../../tests/support/harness.ts";
import { testPool } from "../../tests/workers/pools.ts";
import { takeSnapshot } from "./_snapshot.ts";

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

testPool(
  "inputs that overlap share nothing on the worker",
  { size: 2 },
  async ({ pool }) => {
    const windows = range(0, COUNT + 2).pipe(
      map(() => ({ visits: 0 })),
      windowed(3),
    );
    assertEquals(
      await windows.pipe(pool.map("visit"), toArray()),
      expected.map(() => [1, 1, 1]),
    );

    const numbers = Int32Array.from({ length: COUNT + 2 }, (_, n) => -n);
    const sorted = range(0, COUNT).pipe(
      map((n) => numbers.subarray(n, n + 3)),
      pool.map("sort"),
      map((view) => -view[0] - 2),
    );
    assertEquals(await sorted.pipe(toArray()), expected);
  },
);

testPool(
  "results do not share a constant of their worker",
  { size: 1 },
  async ({ pool }) => {
    const counts = range(0, COUNT).pipe(
      pool.map("tagged"),
      map(({ tags }) => tags.push("seen")),
    );
    assertEquals(await counts.pipe(toArray()), expected.map(() => 2));
  },
);

testPool("one object may come again, with or without a moved buffer", {
  size: 1,
}, async ({ pool }) => {
  const results = range(0, COUNT).pipe(
    pool.map("reuseMoved"),
    map(({ data }) => data[0]),
  );
  assertEquals(await results.pipe(toArray()), expected);

  const input = { data: new Int32Array() };
  const inputs = range(0, COUNT).pipe(map((n) => {
    input.data = Int32Array.of(n);
    return n % 3 ? input : transfer(input, [input.data.buffer]);
  }));
  const echoes = await inputs.pipe(pool.map("echo"), toArray());
  assertEquals(echoes, expected.map((n) => ({ data: Int32Array.of(n) })));
});

testPool(
  "a source may refill one buffer, small or large",
  { size: 2 },
  async ({ pool }) => {
    for (const [length, count] of [[4, COUNT], [100_000, 12]]) {
      const scratch = new Int32Array(length);
      const results = flow<Int32Array>(async ({ emit }) => {
        for (let n = 0; n < count; n++) await emit(scratch.fill(n));
      }).pipe(pool.map("sort"), map((view) => view[length - 1]));
      assertEquals(await results.pipe(toArray()), expected.slice(0, count));
    }
  },
);

testPool("a small Buffer crosses without its pool, also if it is moved", {
  size: 1,
}, async ({ pool }) => {
  const lines = expected.map((n) => `line ${n}!`);
  const moved = (bytes: Uint8Array) => transfer(bytes, [bytes.buffer]);
  const decode = (bytes: Uint8Array) => {
    assertEquals(bytes.buffer.byteLength, bytes.length);
    return new TextDecoder().decode(bytes);
  };
  for (const wrap of [(bytes: Uint8Array) => bytes, moved]) {
    const results = flowOf(...lines).pipe(
      map((line) => wrap(Buffer.from(line))),
      pool.map("moveBackLater"),
      map(decode),
    );
    assertEquals(await results.pipe(toArray()), lines);
    assertEquals(
      decode(await pool.call("moveBackLater", wrap(Buffer.from("one")))),
      "one",
    );
  }
  assertEquals(
    await flowOf(...lines).pipe(pool.map("encode"), map(decode), toArray()),
    lines,
  );
  assertEquals(decode(await pool.call("encode", "two")), "two");
});

testPool("a port can be moved through pool.map(), there and back", {
  size: 1,
}, async ({ pool }) => {
  const { port1, port2 } = new MessageChannel();
  const [moved] = await flowOf(transfer(port2, [port2])).pipe(
    pool.map("moveBack"),
    toArray(),
  );
  const heard = new Promise((resolve) =>
    moved.onmessage = ({ data }) => resolve(data)
  );
  port1.postMessage("hello");
  assertEquals(await heard, "hello");
  port1.close();
  moved.close();
});

test("a Buffer loses its pool inside any value, unless another part shares its bytes", () => {
  const bytes = Buffer.from("text");
  const parts = [new Map([[1, bytes]]), new Float64Array(1), new Date(0)];
  assert(takeSnapshot(parts).bytes < 200);

  const shared = takeSnapshot([bytes, bytes.subarray(1), bytes])
    .value as Uint8Array[];
  shared[0][1] = 0;
  assertEquals([shared[1][0], shared[2] === shared[0]], [0, true]);
});

testPool(
  "a large buffer is copied once, and the copy is moved",
  { size: 1 },
  async (rig) => {
    const large = new Uint8Array(1 << 20);
    await rig.pool.call("double", 1);
    const [worker] = rig.spawned;
    const post = worker.postMessage.bind(worker) as (
      ...args: unknown[]
    ) => void;
    const moved: ArrayBuffer[] = [];
    using _post = standIn(
      worker,
      "postMessage",
      (message: unknown, list: ArrayBuffer[] = []) => {
        moved.push(...list);
        post(message, list);
      },
    );
    await flowOf({ large }, { large }).pipe(rig.pool.map("echo")).collect();
    assertEquals([moved.map((it) => it.byteLength), large.length], [
      [0, 0],
      1 << 20,
    ]);
  },
);

testPool(
  "how far pool.map() reads ahead does not depend on where the bytes are",
  { size: 2 },
  async ({ pool }) => {
    class Body {
      text = "x".repeat(10_000);
    }
    const chunks: (() => unknown[])[] = [
      () =>
        expected.slice(0, 50).map((id) => ({ id, body: { ...new Body() } })),
      () => expected.slice(0, 50).map((id) => ({ id, body: new Body() })),
      () => expected.map((id) => id === 7 ? "x".repeat(500_000) : id),
    ];
    for (const chunk of chunks) {
      let [ahead, most] = [0, 0];
      await range(0, 150).pipe(
        map(chunk),
        onEach(() => most = Math.max(most, ++ahead)),
        pool.map("echo"),
      )
        .collect(() => (ahead--, yieldNow()));
      // Each has half a megabyte, as an input or a result, and the stage holds 16.
      assert(most <= 40, `${most} chunks were read ahead`);
    }
  },
);

testPool("an input that cannot be cloned fails after the results before it", {
  size: 1,
}, async ({ pool }) => {
  const seen: unknown[] = [];
  const results = flowOf<unknown>(...expected, new Proxy({}, {}), 1).pipe(
    pool.map("echo"),
  );
  await assertRejects(
    () => results.collect((n) => seen.push(n)),
    TypeError,
    'an input of "echo"',
  );
  assertEquals(seen, expected);
});
