import {
  createScope,
  dumpJobs,
  flow,
  flowOf,
  map,
  onEach,
  range,
  take,
  TimeoutError,
  toArray,
  withTimeout,
  yieldNow,
} from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import { failureOf } from "../../tests/support/bridge_probes.ts";
import { standIn } from "../../tests/support/harness.ts";
import { withStorage } from "../../tests/support/storage.ts";
import { type Action, CLEANED } from "../../tests/workers/pool_handlers.ts";
import { type Rig, testPool } from "../../tests/workers/pools.ts";

const boom = new Error("boom");
const upTo = (end: number) => Array.from({ length: end }, (_, n) => n);

/** Steps that are quick up to `from`, so that batches have grown by then. */
function turning(rig: Rig, from: number, action: Action, end = 10_000) {
  return range(0, end).pipe(
    map((n) => rig.step(n, n < from ? "return" : action)),
  );
}

testPool(
  "pool.map() batches, and keeps order unless told not to",
  { size: 2 },
  async (rig) => {
    const { pool } = rig;
    rig.file = "fake_clock_worker.ts";
    await Promise.all([pool.call("double", 0), pool.call("double", 0)]);
    let messages = 0;
    for (const worker of rig.spawned) {
      const post = worker.postMessage.bind(worker) as (
        ...args: unknown[]
      ) => void;
      worker.postMessage = (...args: unknown[]) => (messages++, post(...args));
    }
    for (const name of ["echo", "later"] as const) {
      assertEquals(
        await range(0, 10_000).pipe(pool.map(name), toArray()),
        upTo(10_000),
      );
    }
    assert(messages < 10_000, `${messages} messages`);

    const seen: unknown[] = [];
    await flowOf(rig.step(0, "spin"), rig.step(1))
      .pipe(pool.map("step", { ordered: false }))
      .collect((n) => (seen.push(n), rig.release()));
    assertEquals(seen, [1, 0]);
  },
);

testPool(
  "a value does not wait for its batch to fill",
  { size: 1 },
  async ({ pool }) => {
    let results = 0;
    await flow<number>(async ({ emit }) => {
      for (let n = 0; n < 3000; n++) {
        await emit(n);
        while (n > 2990 && results <= n) await yieldNow();
      }
    }).pipe(pool.map("double")).collect(() => void results++);
    assertEquals(results, 3000);
  },
);

testPool("pool.map() reads only so far ahead", { size: 2 }, async (rig) => {
  const { pool } = rig;
  const mostAhead = async (
    count: number,
    name: "echo" | "step" | "bytes",
    input: (n: number) => unknown,
  ) => {
    let [ahead, most, taken] = [0, 0, 0];
    await range(0, count).pipe(
      map((n) => input(n) as never),
      onEach(() => most = Math.max(most, ++ahead)),
      pool.map(name),
    ).collect(() => --ahead > 8 && ++taken % 500 ? undefined : yieldNow());
    return most;
  };
  const large = new ArrayBuffer(1 << 20);
  assert(await mostAhead(30_000, "echo", (n) => n) <= 4097);
  assert(await mostAhead(12, "step", (n) => rig.step(n, "dawdle")) <= 7);
  assert(await mostAhead(30, "echo", () => ({ parts: [large] })) <= 7);
  assert(await mostAhead(30, "bytes", () => large.byteLength) <= 7);
});

testPool(
  "results that turn large wait for the collector",
  { size: 2 },
  async ({ pool }) => {
    const lengths = upTo(3040).map((n) => n < 3000 ? 1 : 1 << 20);
    for (const ordered of [true, false]) {
      let total = 0;
      await flowOf(...lengths).pipe(pool.map("bytes", { ordered }))
        .collect(async ({ byteLength: length }) => {
          total += length;
          if (length > 1) await pool.call("double", 1);
        });
      assertEquals(total, 3000 + (40 << 20));
    }
  },
);

testPool(
  "two collections and a call share one worker",
  { size: 1 },
  async ({ pool }) => {
    const controller = new AbortController();
    const endless = failureOf(
      range(0, Infinity).pipe(pool.map("double")).collect(
        undefined,
        controller,
      ),
    );
    const nested = range(0, 3000).pipe(
      pool.map("echo"),
      pool.map("echo"),
      toArray(),
    );
    assertEquals(await nested, upTo(3000));
    assertEquals(await pool.call("double", 2), 4);
    controller.abort(boom);
    assertStrictEquals(await endless, boom);
  },
);

testPool(
  "results come in the collection's async context",
  { size: 1 },
  ({ pool }) =>
    withStorage(async (storage) => {
      await storage.run("starter", () => pool.call("double", 1));
      await Promise.all(["a", "b"].map((name) =>
        storage.run(name, () =>
          flow<number>(async ({ emit }) => {
            for (const n of upTo(200)) await storage.run(`${n}`, () => emit(n));
          }).pipe(pool.map("double")).collect((n) => {
            assertEquals(storage.getStore(), name);
            return n % 7 ? undefined : yieldNow();
          }))
      ));
    }),
);

testPool(
  "a failure in a batch comes after the results before it",
  { size: 1 },
  async (rig) => {
    for (
      const [action, text] of [["throw", "step 3000"], [
        "function",
        "the result of",
      ]] as const
    ) {
      const seen: unknown[] = [];
      const done = turning(rig, 3000, action).pipe(rig.pool.map("step"))
        .collect((n) => seen.push(n));
      await assertRejects(() => done, Error, text);
      assertEquals(seen, upTo(3000));
    }
    const bad = flowOf<unknown>(...upTo(500), () => {}).pipe(
      rig.pool.map("echo"),
    );
    await assertRejects(() => bad.collect(), TypeError, 'an input of "echo"');
    assertEquals(rig.spawned.length, 1);
  },
);

testPool("a batch that turns slow is shared out, and runs each call once", {
  size: 2,
}, async (rig) => {
  const results = turning(rig, 3000, "dawdle", 3010).pipe(
    rig.pool.map("step"),
    toArray(),
  );
  assertEquals([await results, rig.mostRuns], [upTo(3010), 1]);
});

/** Aborts a collection while call 3000 spins. `done` gives what it fails with. */
async function abortWhileSpinning(rig: Rig) {
  rig.file = "fake_clock_worker.ts";
  const controller = new AbortController();
  const done = failureOf(
    turning(rig, 3000, "spin").pipe(rig.pool.map("step")).collect(
      undefined,
      controller,
    ),
  );
  await rig.started(3000);
  controller.abort(boom);
  return { done };
}

testPool("a batch of sync calls that turns slow hears a cancellation", {
  size: 1,
}, async (rig) => {
  const { done } = await abortWhileSpinning(rig);
  rig.release();
  assertStrictEquals(await done, boom);
  assertEquals([rig.runs(3001), rig.spawned.length], [0, 1]);
});

testPool("a batch that never ends is terminated after its grace", {
  size: 1,
  grace: 5,
}, async (rig) => {
  const { done } = await abortWhileSpinning(rig);
  assertStrictEquals(await done, boom);
  assertEquals([await rig.pool.call("double", 2), rig.spawned.length], [4, 2]);
});

testPool("an async call that waits does not hold back the results before it", {
  size: 1,
}, async (rig) => {
  const results = turning(rig, 3000, "wait").pipe(
    rig.pool.map("step"),
    take(3000),
    toArray(),
  );
  assertEquals(await results, upTo(3000));
  assertEquals([rig.memory[CLEANED], rig.runs(3001)], [rig.runs(3000), 0]);
});

testPool(
  "a failure of the source cancels the calls under way",
  { size: 1 },
  async (rig) => {
    const done = flow<never>(async ({ emit }) => {
      await emit(rig.step(0, "wait") as never);
      await rig.started(0);
      throw boom;
    }).pipe(rig.pool.map("step")).collect();
    assertStrictEquals(await failureOf(done), boom);
    assertEquals(rig.memory[CLEANED], 1);
  },
);

testPool(
  "a timeout ends a backlog of results",
  { size: 1 },
  async (rig) => {
    rig.file = "fake_clock_worker.ts";
    let time = performance.now();
    using _clock = standIn(performance, "now", () => time);
    let slowValues = 0;
    // By then a batch has hundreds of results, and the source has ended.
    const turnSlow = (n: unknown) => {
      if (n as number < 1500) return;
      slowValues++;
      time += 60_000;
    };

    await assertRejects(
      () =>
        withTimeout(
          60_000,
          (ctx) =>
            range(0, 2000).pipe(rig.pool.map("echo")).collect(turnSlow, ctx),
        ),
      TimeoutError,
    );
    assert(slowValues <= 64, `${slowValues} values came after the timeout`);
  },
);

testPool(
  "a monitor shows a pool.map() as a concurrent stage",
  { size: 2 },
  async (rig) => {
    const rows: MonitorReport["stages"][number][] = [];
    // The first call goes on until a report has shown it.
    const onReport = ({ stages: [, , row] }: MonitorReport) => {
      rows.push(row);
      if (row.state === "working" && row.running! > 0) rig.release();
    };
    await range(0, 100).pipe(
      map((n) => rig.step(n, n === 0 ? "spin" : "return")),
      rig.pool.map("step"),
      monitor(onReport, { every: Number.MIN_VALUE }),
    ).collect();
    const { name, values, state, running, queued } = rows.at(-1)!;

    assertEquals([name, values, state, running, queued], [
      "pool.map(step)",
      100,
      "done",
      0,
      0,
    ]);
    assert(rows.some((it) => it.state === "working" && it.running! > 0));
    assert(rows.every((it) => it.running! <= 2));
  },
);

testPool(
  "pool.map() shows in dumpJobs while it waits its turn",
  { size: 1 },
  async ({ pool }) => {
    const app = createScope();
    const job = app.launch((ctx) =>
      flowOf(1).pipe(pool.map("double"), toArray(ctx))
    );
    const dump = dumpJobs(app);
    await job.join();
    assert(dump.includes("waits for a worker"), dump);
  },
);
