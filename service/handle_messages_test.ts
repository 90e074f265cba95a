import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import {
  type Callback,
  concat,
  type Context,
  delay,
  dumpJobs,
  type Flow,
  flow,
  flowOf,
  map,
  range,
  take,
  takeUntil,
  TimeoutError,
  timer,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import {
  batchCalls,
  handleMessages,
  type HandleMessagesOptions,
} from "@coldflow/flow/service";
import { runTest } from "@coldflow/flow/testing";
import { inFakeTime } from "../tests/support/harness.ts";
import { assertKeepsNoValues, Tracker } from "../tests/support/leaks.ts";
import { withStorage } from "../tests/support/storage.ts";

// A message such as "a30" has the key or partition "a", and takes 30 ms.
const letter = (message: string) => message[0];
const work = (message: string, ctx: Context) =>
  delay(Number(message.slice(1)), ctx);

const nothing = () => {};
const forever = (_: unknown, ctx: Context) => delay(Infinity, ctx);
const fail = (error: unknown) => () => Promise.reject(error);

type Options = Partial<HandleMessagesOptions<string>>;

interface Plan extends Options {
  readonly handle?: Callback<string>;
  readonly abortAt?: number;
  /** The calls to log. The end of the flow is always logged. */
  readonly log: readonly string[];
}

/** Runs the stage in fake time, and gives lines such as `"30 ack a30"`. */
function play(messages: string | Flow<string>, plan: Plan): Promise<string[]> {
  return inFakeTime(async (now) => {
    const lines: string[] = [];
    const logged = (name: string, callback: unknown) =>
      typeof callback !== "function" || !plan.log.includes(name)
        ? callback
        : (message: string, ...rest: unknown[]) => {
          lines.push(`${now()} ${name} ${message}`);
          return callback(message, ...rest);
        };
    const all = {
      handle: work,
      emit: nothing,
      concurrency: 10,
      release: nothing,
      ...!plan.commit && { ack: nothing },
      ...plan,
    };
    const { handle, emit, ...options } = Object.fromEntries(
      Object.entries(all).map(([name, it]) => [name, logged(name, it)]),
    ) as typeof all;
    const controller = new AbortController();
    if (plan.abortAt) setTimeout(() => controller.abort("Stop"), plan.abortAt);
    const source = typeof messages === "string"
      ? flowOf(...messages.split(" "))
      : messages;
    const end = await source.pipe(handleMessages(handle, options))
      .collect(emit, controller).then(() => "done", String);
    return [...lines, `${now()} ${end}`];
  });
}

test("handleMessages() acknowledges each message when it is finished, and then emits it", async () => {
  const ack = () => delay(15);
  assertEquals(await play("a30 b10 c20", { ack, log: ["ack", "emit"] }), [
    "10 ack b10",
    "20 ack c20",
    "25 emit b10",
    "30 ack a30",
    "35 emit c20",
    "45 emit a30",
    "45 done",
  ]);
});

test("handleMessages() counts a message until it is emitted, unless the buffer has room", async () => {
  const plan = { concurrency: 1, ack: () => delay(100), log: ["handle"] };
  assertEquals(await play("a10 b10 c10", plan), [
    "0 handle a10",
    "110 handle b10",
    "220 handle c10",
    "330 done",
  ]);
  assertEquals(await play("a10 b10 c10", { ...plan, buffer: 1 }), [
    "0 handle a10",
    "10 handle b10",
    "110 handle c10",
    "220 done",
  ]);
});

test("handleMessages() takes a value that is emitted twice for two messages", async () => {
  assertEquals(
    await play("a5 a5 a9 a9", { abortAt: 7, log: ["ack", "release"] }),
    ["5 ack a5", "5 ack a5", "7 release a9", "7 release a9", "7 Stop"],
  );
});

test("handleMessages() keeps a key in order, through onFailure", async () => {
  assertEquals(
    await play("a10 a1 b5", {
      key: letter,
      handle: (it, ctx) => work(it, ctx).then(it === "a10" ? fail(1) : nothing),
      onFailure: () => delay(20),
      log: ["handle", "onFailure", "ack"],
    }),
    [
      "0 handle a10",
      "0 handle b5",
      "5 ack b5",
      "10 onFailure a10",
      "30 ack a10",
      "30 handle a1",
      "31 ack a1",
      "31 done",
    ],
  );
});

test("handleMessages() commits the newest message that is finished with all before it", async () => {
  assertEquals(
    await play("a10 a40 a20 a50 a55 a60", {
      commit: () => delay(25),
      log: ["commit"],
    }),
    ["10 commit a10", "40 commit a20", "65 commit a60", "90 done"],
  );
});

test("handleMessages() lets a slow partition delay no other, until the limits are full", async () => {
  const plan = { commit: nothing, partition: letter, log: ["commit"] };
  assertEquals(await play("a99 a1 b5 b6", { ...plan, concurrency: 3 }), [
    "5 commit b5",
    "11 commit b6",
    "99 commit a1",
    "99 done",
  ]);
  assertEquals(await play("a99 a1 b5", { ...plan, concurrency: 2 }), [
    "99 commit a1",
    "104 commit b5",
    "104 done",
  ]);
});

test("handleMessages() gives a freed slot to the message that a commit waits for", async () => {
  const plan = { concurrency: 3, key: letter, commit: nothing };
  assertEquals(await play("a50 a1 b10 b2 c10", { ...plan, log: ["commit"] }), [
    "50 commit a50",
    "51 commit b10",
    "53 commit c10",
    "53 done",
  ]);
});

test("handleMessages() fails with a message, and never commits past it", async () => {
  assertEquals(
    await play("a5 b20 c10 d99", {
      handle: (it, ctx) =>
        work(it, ctx).then(it === "b20" ? fail("Bad") : nothing),
      commit: nothing,
      log: ["commit", "release"],
    }),
    [
      "5 commit a5",
      "20 release c10",
      "20 release b20",
      "20 release d99",
      "20 Bad",
    ],
  );
});

test("handleMessages() fails with what onFailure throws, and keeps the first error", async () => {
  const first = new Error("Poison");
  const second: Error & { suppressed?: unknown } = new Error("No queue");

  assertEquals(
    await play("a0", {
      handle: fail(first),
      onFailure: fail(second),
      log: ["ack", "release"],
    }),
    ["0 release a0", "0 Error: No queue"],
  );
  assertEquals(second.suppressed, [first]);
});

test("handleMessages() gives onFailure an AbortError that is not the stage's", async () => {
  const error = new DOMException("A request's own", "AbortError");
  let given;
  const onFailure = (_: string, it: unknown) => given = it;

  assertEquals(
    await play("a0", { handle: fail(error), onFailure, log: ["ack"] }),
    ["0 ack a0", "0 done"],
  );
  assertStrictEquals(given, error);
});

test("handleMessages() neither acknowledges nor calls onFailure once it is cancelled", async () => {
  const log = ["ack", "onFailure", "release"];
  const plan = { abortAt: 10, onFailure: nothing, log };

  assertEquals(await play("a99", plan), ["10 release a99", "10 Stop"]);
  assertEquals(await play("a0", { ...plan, handle: () => delay(30) }), [
    "30 release a0",
    "30 Stop",
  ]);
  assertEquals(
    await play("a0", { ...plan, handle: () => delay(30).then(fail("Bad")) }),
    ["30 release a0", "30 Bad"],
  );
  assertEquals(
    await play("a0", { ...plan, handle: fail(1), onFailure: () => delay(30) }),
    ["0 onFailure a0", "30 release a0", "30 Stop"],
  );
});

test("handleMessages() releases a message whose ack or commit fails or is interrupted", async () => {
  for (const name of ["ack", "commit"]) {
    const log = ["release", "emit"];
    assertEquals(await play("a2 a1", { [name]: fail("Down"), log }), [
      ...name === "ack"
        ? ["1 release a1", "1 release a2", "1 Down"]
        : ["2 release a2", "2 release a1", "2 Down"],
    ]);
    assertEquals(await play("a1", { [name]: forever, abortAt: 9, log }), [
      "9 release a1",
      "9 Stop",
    ]);
    // One that returns has reached the broker, in spite of the abort.
    assertEquals(
      await play("a1", { [name]: () => delay(20), abortAt: 9, log }),
      ["21 Stop"],
    );
  }
});

test("handleMessages() releases the messages of a key in order", async () => {
  assertEquals(
    await play("a1 a2 b1 b2", {
      key: letter,
      handle: (it, ctx) =>
        forever(it, ctx).finally(() => delay(it === "a1" ? 20 : 5)),
      abortAt: 10,
      log: ["release"],
    }),
    [
      "15 release b1",
      "15 release b2",
      "30 release a1",
      "30 release a2",
      "30 Stop",
    ],
  );
});

test("handleMessages() releases a message whose key or partition fails", async () => {
  for (const name of ["key", "partition"]) {
    assertEquals(
      await play("a9 b9 c9", {
        commit: nothing,
        [name]: (it: string) => it === "b9" ? Promise.reject("Bad") : it,
        log: ["release"],
      }),
      ["0 release b9", "0 release a9", "0 Bad"],
    );
  }
});

test("handleMessages() makes and awaits each release, though some fail", async () => {
  const first: Error & { suppressed?: unknown } = new Error("First");
  const second = new DOMException("Its own", "AbortError");
  const release = (message: string) => {
    if (message === "a50") throw first;
    return delay(5).then(message === "b50" ? fail(second) : () => delay(5));
  };

  assertEquals(
    await play("a50 b50 c50", { release, abortAt: 10, log: ["release"] }),
    ["10 release a50", "10 release b50", "10 release c50", "20 Error: First"],
  );
  assertEquals(first.suppressed, [second]);
});

test("handleMessages() releases what it holds when its source fails, or on an early stop", async () => {
  const failing = concat(flowOf("a5", "b50"), timer(10).pipe(map(fail("Bad"))));
  assertEquals(await play(failing, { log: ["ack", "release"] }), [
    "5 ack a5",
    "10 release b50",
    "10 Bad",
  ]);

  const released: string[] = [];
  const release = (message: string) => released.push(message);
  const emitted = await inFakeTime(() =>
    flowOf("a50", "b5").pipe(
      handleMessages(work, { concurrency: 2, ack: nothing, release }),
      take(1),
      toArray(),
    )
  );
  assertEquals([emitted, released], [["b5"], ["a50"]]);
});

test("handleMessages() drains when takeUntil ends its source", async () => {
  const source = flowOf("a30", "a20", "b40", "c1").pipe(takeUntil(timer(10)));

  assertEquals(
    await play(source, {
      concurrency: 2,
      key: letter,
      log: ["ack", "release"],
    }),
    ["30 ack a30", "40 ack b40", "50 ack a20", "50 done"],
  );
});

test("handleMessages() extends a message that waits for a key, and not during its ack", async () => {
  assertEquals(
    await play("a15 a10", {
      key: letter,
      extend: nothing,
      extendEvery: 10,
      ack: () => delay(50),
      log: ["extend"],
    }),
    ["10 extend a15", "10 extend a10", "20 extend a10", "75 done"],
  );
});

test("handleMessages() extends a message until its commit has returned", async () => {
  assertEquals(
    await play("a15 a1", {
      extend: nothing,
      extendEvery: 10,
      commit: () => delay(10),
      log: ["extend"],
    }),
    [
      "10 extend a15",
      "10 extend a1",
      "20 extend a15",
      "20 extend a1",
      "25 done",
    ],
  );
});

test("handleMessages() has one extend at a time for a message, and aborts it at the ack", async () => {
  assertEquals(
    await play("a35", {
      extend: (it, ctx) => forever(it, ctx).finally(() => delay(5)),
      extendEvery: 10,
      log: ["extend", "ack"],
    }),
    ["10 extend a35", "35 ack a35", "40 done"],
  );
});

test("handleMessages() releases a message after its extend, which may fail the flow", async () => {
  const plan = { extendEvery: 10, log: ["extend", "release"] };

  assertEquals(
    await play("a99", { ...plan, extend: () => delay(25), abortAt: 15 }),
    ["10 extend a99", "35 release a99", "35 Stop"],
  );
  assertEquals(await play("a99", { ...plan, extend: fail("Down") }), [
    "10 extend a99",
    "10 release a99",
    "10 Down",
  ]);
});

test("handleMessages() ends after the other parts of a message that has failed", async () => {
  const saved: string[] = [];
  const insert = batchCalls(async ([part]: string[]) => {
    await delay(10);
    if (part === "x") throw new Error("Poison");
    saved.push(part);
  }, { size: 1 });

  assertEquals(
    await play("xyz", {
      handle: (it, ctx) => Promise.all([...it].map((c) => insert(c, ctx))),
      onFailure: nothing,
      log: ["ack"],
    }),
    ["10 ack xyz", "30 done"],
  );
  assertEquals(saved, ["y", "z"]);
});

test("handleMessages() takes no stack for messages that never wait", async () => {
  for (const key of [undefined, (n: number) => n % 7]) {
    let position = -1;
    await inFakeTime(() =>
      range(0, 50_000).pipe(handleMessages((n) => n === 0 && delay(1), {
        concurrency: 8,
        buffer: Infinity,
        key,
        commit: (n) => position = n,
      })).collect()
    );
    assertEquals(position, 49_999);
  }
});

test("handleMessages() lets withTimeout end busy work", async () => {
  const endless = range(0, Infinity).pipe(
    handleMessages(nothing, { concurrency: 4, ack: nothing }),
  );

  await assertRejects(
    () => withTimeout(5, (ctx) => endless.collect(undefined, ctx)),
    TimeoutError,
  );
});

test("handleMessages() never runs a callback in the context of another message or caller", () =>
  withStorage(async (storage) => {
    const called = new Set<string>();
    const strays: string[] = [];
    const watch =
      (name: string, then: Callback<string> = nothing) =>
      (message: string, ...rest: unknown[]) => {
        const store = storage.getStore();
        called.add(name);
        if (store !== "collection" && store !== message) {
          strays.push(`${name} of ${message} in ${store}`);
        }
        return then(message, rest.at(-1) as Context);
      };
    const source = flow<string>(async ({ emit }) => {
      for (const it of ["a20", "a3", "b4", "b5", "c1", "c99", "c98"]) {
        await storage.run(it, emit, it);
      }
    });
    for (const name of ["ack", "commit"]) {
      const stage = handleMessages(
        watch("handle", (it, ctx) => work(it, ctx).then(fail("Bad"))),
        {
          concurrency: 4,
          key: watch("key", letter),
          [name]: watch(name, () => delay(2)),
          onFailure: watch("onFailure"),
          extend: watch("extend"),
          extendEvery: 6,
          release: watch("release"),
        },
      );
      await inFakeTime(async () => {
        const controller = new AbortController();
        const collecting = storage.run(
          "collection",
          () => source.pipe(stage).collect(watch("emit"), controller),
        );
        await delay(50);
        storage.run("aborter", () => controller.abort());
        await assertRejects(() => collecting);
      });
    }
    assertEquals([called.size, strays], [8, []]);
  }));

for (const name of ["ack", "commit"]) {
  const options = {
    concurrency: 8,
    [name]: () => Promise.resolve(),
    extend: nothing,
    extendEvery: 1e6,
    release: nothing,
  };

  test(`handleMessages() with ${name} keeps no message, key or error`, () =>
    assertKeepsNoValues((source, track) =>
      source.pipe(handleMessages(() => Promise.reject(track({})), {
        ...options,
        key: () => track({}),
        partition: name === "commit" ? () => track({}) : undefined,
        onFailure: nothing,
      }))
    ));

  test(`handleMessages() with ${name} keeps no other message while one is stuck`, async () => {
    const tracker = new Tracker();
    const stuck = {};
    const isStuck = (message: object) => message === stuck;
    const done = new AbortController();
    const insert = batchCalls(
      (items: object[], ctx) =>
        items.some(isStuck) ? forever(0, ctx) : undefined,
      { size: 1, concurrency: 2 },
    );
    const source = flow<object>(async ({ emit }) => {
      await emit(stuck);
      for (let n = 0; n < 1000; n++) await emit(tracker.track({}));
      await tracker.assertFreed();
      done.abort("Checked");
    });
    const end = await source.pipe(handleMessages(insert, {
      ...options,
      key: isStuck,
      partition: name === "commit" ? isStuck : undefined,
    })).collect(undefined, done).catch((reason) => reason);

    assertEquals(end, "Checked");
  });
}

test("handleMessages() stops reading when a stuck message has filled the limits", () =>
  runTest(async (test) => {
    let handled = 0;
    const stage = handleMessages(
      (n: number, ctx) => handled++ === 0 && forever(n, ctx),
      { concurrency: 4, buffer: 10, commit: nothing },
    );
    test.background.launch((ctx) =>
      range(0, Infinity).pipe(stage).collect(undefined, ctx)
    );
    await test.advance(1000);

    assertEquals(handled, 14);
  }));

const textOf = (report: MonitorReport) => String(report).replace(/\s+/g, " ");

/** What `dumpJobs` and the monitor say after 10 seconds. */
function inspect(messages: string, options: Options) {
  return runTest(async (test) => {
    const reports: MonitorReport[] = [];
    const stage = handleMessages(work, { concurrency: 10, ...options });
    test.background.launch((ctx) =>
      flowOf(...messages.split(" "))
        .pipe(stage, monitor((report) => reports.push(report)))
        .collect(undefined, ctx)
    );
    await test.advance(10_000);
    return { dump: dumpJobs(test.background), report: reports.at(-1)! };
  });
}

test("handleMessages() shows the message that keeps a position from advancing", async () => {
  const { dump, report } = await inspect("a1 b1 b99999 b2 b3 a2", {
    commit: nothing,
    partition: letter,
    key: (message) => message.length,
  });

  assertStringIncludes(
    dump,
    'message number 3 in partition "b" with key 6 (it holds back the commit of 2 more)',
  );
  assertStringIncludes(dump, "handleMessages(work): 1 call running");
  const { name, running, queued, since, values } = report.stages[1];
  assertEquals(
    { name, running, queued, since, values },
    {
      name: "handleMessages(work)",
      running: 1,
      queued: 2,
      since: 10_000,
      values: 3,
    },
  );
  assertStringIncludes(String(report), "handleMessages(work) may be stuck");
  assertStringIncludes(textOf(report), "It waits for message number 3 in");
});

test("handleMessages() shows the batch that a stuck call waits for", async () => {
  const ack = batchCalls<string>(forever, { size: 2 });
  const { report } = await inspect("a1", { ack });

  assertStringIncludes(
    textOf(report),
    "It waits for a running batch of batchCalls(forever).",
  );
});

test("handleMessages() names the oldest messages of a few partitions only", async () => {
  const messages = [..."abcdefg"].map((it) => `${it}99999`).join(" ");
  const { dump } = await inspect(messages, {
    commit: nothing,
    partition: letter,
  });

  assertStringIncludes(dump, 'message number 1 in partition "a", ');
  assertStringIncludes(dump, '"e", 2 more in other partitions');
});

test("handleMessages() shows an ack or a commit that hangs", async () => {
  for (const name of ["ack", "commit"]) {
    const { dump, report } = await inspect("a1", { [name]: forever });

    assertStringIncludes(dump, `${name} of handleMessages: 1 call running`);
    assert(!dump.includes("message number"));
    const { state, queued } = report.stages[1];
    assertEquals([state, queued], ["working", 1]);
  }
});

test("handleMessages() refuses options that do not go together", () => {
  const ack = nothing;
  const mistakes: [Options, string][] = [
    [{}, "ack or commit must be a function"],
    [{ ack, commit: ack }, "commit must be left out when ack is given"],
    [{ ack, partition: letter }, "partition must be given with commit"],
    [{ ack, extend: ack }, "extendEvery must be a positive number"],
    [{ ack, extendEvery: 5 }, "extend must be a function"],
    [{ ack, onFailure: 1 as never }, "onFailure must be a function"],
  ];
  for (const [options, message] of mistakes) {
    assertThrows(
      () => handleMessages(work, { concurrency: 1, ...options }),
      TypeError,
      `Cannot handleMessages: ${message}`,
    );
  }
  assertThrows(
    () =>
      handleMessages(work, {
        concurrency: 1,
        ack,
        extend: ack,
        extendEvery: 0,
      }),
    RangeError,
  );
});
