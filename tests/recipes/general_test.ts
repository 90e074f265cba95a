/** The recipes of `docs/recipes.md`, on the virtual clock. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import {
  runTest,
  testCancellation,
  timed,
  timeline,
} from "@coldflow/flow/testing";
import { assert, assertEquals, assertRejects } from "@std/assert";
import pMap, { pMapIterable } from "p-map";
import { parseJsonLines } from "../../examples/recipes/json_lines.ts";
import { mergeSorted } from "../../examples/recipes/merge_sorted.ts";
import { itemsFrom } from "../../examples/recipes/pages.ts";
import { poll } from "../../examples/recipes/poll.ts";
import { countWithProgress } from "../../examples/recipes/progress.ts";
import { follow } from "../../examples/recipes/reconnect.ts";
import { limited } from "../../examples/recipes/shared_limits.ts";
import { load } from "./recipe.ts";

/** Cancels `source` at every point, while each `fetch` takes 100 ms. */
async function cancelFetching(
  source: f.Flow<unknown>,
  respond: (url: string) => object,
) {
  const original = globalThis.fetch;
  globalThis.fetch = (url, options) =>
    f.delay(100, options).then(() => respond(String(url)) as Response);
  try {
    await testCancellation((ctx) =>
      source.collect(() => f.delay(10, ctx), ctx)
    );
  } finally {
    globalThis.fetch = original;
  }
}

test("a streamed fetch can be cancelled anywhere", async () => {
  const { text } = await load("stream a `fetch`", "text");
  const body = timed([[10, Uint8Array.of(0xc3)], [20, Uint8Array.of(0xa9)]]);
  await cancelFetching(text, () => ({ ok: true, body }));
});

test("reading JSON Lines closes the file wherever the cancellation comes", async () => {
  let open = 0;
  const stream = () =>
    timed([[10, '{"id":1}\n{"i'], [20, 'd":2}\n']]).pipe(
      f.map((text) => new TextEncoder().encode(text)),
      f.onStart(() => void open++),
      f.onCompletion(() => void open--),
      f.toReadableStream(),
    );
  await testCancellation(
    (ctx) => parseJsonLines(f.from(stream)).collect(() => f.delay(5, ctx), ctx),
    { check: () => assertEquals(open, 0) },
  );
});

test("an error in JSON Lines names the line that an editor shows", async () => {
  const file = new Blob(['{"id":1}\n\n{"id":2}\n{"id":\n']);
  const read: unknown[] = [];
  const reading = parseJsonLines(f.from(() => file.stream()))
    .collect((record) => read.push(record));

  await assertRejects(() => reading, SyntaxError, "line 4");
  assertEquals(read, [{ id: 1 }, { id: 2 }]);
});

test("reading pages gives every item, and can be cancelled anywhere", async () => {
  const urlOf = (page: object) => `data:,${encodeURI(JSON.stringify(page))}`;
  const items = itemsFrom(
    urlOf({ items: ["a"], next: urlOf({ items: ["b"] }) }),
  );

  assertEquals(await items.pipe(f.toArray()), ["a", "b"]);
  await cancelFetching(items, (url) => ({
    ok: true,
    text: () => decodeURI(url.slice("data:,".length)),
  }));
});

test("an SDK's list gives all its items, and can be cancelled anywhere", async () => {
  const list = (_options: f.WaitOptions) =>
    Object.assign(Promise.resolve({ data: ["Ada"], hasMore: true }), {
      async *[Symbol.asyncIterator]() {
        yield* ["Ada", "Grace"];
      },
    });
  const users = f.from(async function* (ctx) {
    yield* list(ctx);
  });

  assertEquals(await users.pipe(f.toArray()), ["Ada", "Grace"]);
  await testCancellation((ctx) => users.collect(() => f.delay(10, ctx), ctx));
});

test("polling emits each new status, up to the last", () =>
  runTest(async (clock) => {
    const status = () => Promise.resolve(clock.now < 2000 ? "running" : "done");
    const { values } = await poll(status).pipe(timeline());

    assertEquals(values, [[0, "running"], [2000, "done"]]);
  }));

test("reconnecting goes on after the last message", () =>
  runTest(async () => {
    const feed = follow((after) => timed([[10, after + 1]]));

    assertEquals(await feed.pipe(f.take(3), f.toArray()), [1, 2, 3]);
  }));

test("polling can be cancelled anywhere", async () => {
  const statuses = poll((ctx: f.Context) =>
    f.delay(100, ctx).then(() => "running")
  );
  await testCancellation((ctx) => statuses.pipe(f.count(ctx)), {
    runFor: 3000,
  });
});

test("reconnecting can be cancelled anywhere", async () => {
  const feed = follow((after: number) =>
    timed<number | "heartbeat">([[5, "heartbeat"], [10, after + 1]])
  );
  await testCancellation(
    (ctx) => feed.pipe(f.count(ctx)).catch(ignore(/closed the connection/)),
    { runFor: 2000 },
  );
});

/** A cancellation that comes just after a fake has failed gives that failure. */
const ignore = (expected: RegExp) => (error: Error) => {
  if (!expected.test(error.message)) throw error;
};

test("a heartbeat does not start the backoff over, and a message does", async () => {
  const connectionsInAMinute = (message: number | "heartbeat") =>
    runTest(async () => {
      let connections = 0;
      const feed = follow(() => (connections++, f.flowOf(message)));
      await feed.pipe(f.takeUntil(f.timer(60_000))).collect();
      return connections;
    });
  const random = Math.random;
  Math.random = () => 0.5;
  try {
    assert(await connectionsInAMinute("heartbeat") < 12);
    assert(await connectionsInAMinute(1) > 100);
  } finally {
    Math.random = random;
  }
});

test("a cancelled call is never kept as a failure", async () => {
  const { tryEach } = await load("keep failures", "tryEach");
  const results = tryEach(f.range(0, 6), async (n: number, ctx: f.Context) => {
    await f.delay(n % 2 ? 10 : 30, ctx);
    if (n === 2) throw new Error("Refused");
  });
  const failed = new Set();
  const keep = ({ status, input }: { status: string; input: number }) =>
    status === "rejected" && failed.add(input);
  await testCancellation((ctx) => results.collect(keep, ctx));
  assertEquals([...failed], [2]);
});

test("the replacement for p-map can be cancelled anywhere", async () => {
  const { mapAll } = await load("p-map", "mapAll");
  await testCancellation((ctx) =>
    mapAll(
      [50, 10, 10, 10],
      (ms: number, ctx: f.Context) => f.delay(ms, ctx),
      2,
      ctx,
    )
  );
});

test("shared limits hold across flows, and a 429 pauses them all", () =>
  runTest(async (clock) => {
    const starts: number[] = [];
    const busy = { status: 429, headers: { "retry-after": "5" } };
    const call = limited(async (_id, ctx) => {
      const isFirst = starts.push(clock.now) === 1;
      await f.delay(100, ctx);
      return new Response(null, isFirst ? busy : {});
    });
    const calls = f.range(0, 2).pipe(f.mapConcurrent(call, { concurrency: 8 }));
    await f.merge(calls, calls).collect();

    assertEquals(starts, [0, 0, 5100, 5100, 5200]);
  }));

test("progress is shown every second, until the work has its result", () =>
  runTest(async (clock) => {
    const shown: number[] = [];
    const work = f.range(0, 8).pipe(f.delayEach(300));
    const total = await countWithProgress(work, (n) => shown.push(n), clock);

    assertEquals([shown, total], [[3, 6], 8]);
  }));

test("the recipes for Kotlin's functions run, and check their own results", async () => {
  const { heard } = await import("../../examples/recipes/from_kotlin.ts");

  assertEquals(heard, ["ping pong"]);
});

test("shared limits can be cancelled anywhere", async () => {
  const headers = new Headers({ "retry-after": "5" });
  await testCancellation(async (ctx) => {
    let requests = 0;
    const call = limited(async (_id: number, ctx: f.Context) => {
      const ok = requests++ > 0;
      await f.delay(100, ctx);
      const status = ok ? 200 : 429;
      return { ok, status, headers, text: () => "" } as unknown as Response;
    });
    await f.range(0, 4).pipe(
      f.mapConcurrent(call, { concurrency: 8 }),
      f.count(ctx),
    )
      .catch(ignore(/HTTP 429/));
  });
});

test("work with progress can be cancelled anywhere", async () => {
  const work = f.range(0, 4).pipe(f.delayEach(400));
  await testCancellation((ctx) => countWithProgress(work, () => {}, ctx));
});

test("a held resource is closed wherever the cancellation comes", async () => {
  let open = 0;
  const users = f.flow<string>(async ({ emitAll }) => {
    open++;
    try {
      await emitAll(f.flowOf("Ada", "Grace"));
    } finally {
      open--;
    }
  });
  await testCancellation((ctx) => users.collect(() => f.delay(10, ctx), ctx), {
    check: () => assertEquals(open, 0),
  });
});

type MapAll = (
  inputs: number[],
  call: (n: number) => Promise<number>,
  concurrency: number,
) => Promise<number[]>;

/** When each call starts, if one in five is slow. */
const startsOf = (mapAll: MapAll) =>
  runTest(async (clock) => {
    const starts: number[] = [];
    const inputs = Array.from({ length: 40 }, (_, n) => n);
    const results = await mapAll(inputs, (n) => {
      starts.push(clock.now);
      return f.delay(n % 5 ? 10 : 200).then(() => n);
    }, 4);
    assertEquals(results, inputs);
    return starts;
  });

test("calls start as in pMap with the buffer, and as in pMapIterable without", async () => {
  const { mapAll } = await load("p-map", "mapAll");
  assertEquals(
    await startsOf(mapAll),
    await startsOf((inputs, call, concurrency) =>
      pMap(inputs, call, { concurrency })
    ),
  );
  assertEquals(
    await startsOf((inputs, call, concurrency) =>
      f.from(inputs).pipe(f.mapConcurrent(call, { concurrency }), f.toArray())
    ),
    await startsOf((inputs, call, concurrency) =>
      f.from(pMapIterable(inputs, call, { concurrency })).pipe(f.toArray())
    ),
  );
});

test("after a failure, pMap leaves the other calls running", async () => {
  const { mapAll } = await load("p-map", "mapAll");
  await runTest(async () => {
    let running = 0;
    const call = async (ms: number, ctx?: f.Context) => {
      running++;
      await f.delay(ms, ctx).finally(() => running--);
      if (ms === 10) throw new Error("Failed");
    };
    await assertRejects(() => mapAll([10, 500], call, 2), Error, "Failed");
    assertEquals(running, 0);
    await assertRejects(
      () => pMap([10, 500], (ms) => call(ms)),
      Error,
      "Failed",
    );
    assertEquals(running, 1);
    await f.delay(500);
  });
});

test("a sorted merge is stable, and takes empty flows", async () => {
  const byDigit = (x: string, y: string) => Number(x[0]) - Number(y[0]);
  const lists = (tag: string) =>
    ["", "1", "113", "0245"].map((it) => [...it].map((n) => n + tag));
  for (const a of lists("a")) {
    for (const b of lists("b")) {
      const merged = mergeSorted(f.from(a), f.from(b), byDigit);
      assertEquals(await merged.pipe(f.toArray()), [...a, ...b].sort(byDigit));
    }
  }
});

test("a sorted merge closes both flows, however it ends", async () => {
  let open = 0;
  const source = (...values: number[]) =>
    f.from(values).pipe(
      f.delayEach(10),
      f.onStart(() => void open++),
      f.onCompletion(() => f.delay(1).then(() => void open--)),
    );
  const merged = mergeSorted(
    source(1, 4),
    source(2, 3, 5),
    (x: number, y: number) => x - y,
  );
  for (const count of [2, Infinity]) {
    await testCancellation((ctx) => merged.pipe(f.take(count), f.count(ctx)), {
      within: 2,
      check: () => assertEquals(open, 0),
    });
  }
});
