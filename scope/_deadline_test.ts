/** A timeout ends work that keeps its timer from firing. */
import { mock, test } from "node:test";

import { Readable, Writable } from "node:stream";
import { assert, assertEquals, assertRejects } from "@std/assert";
import * as f from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { inFakeTime, standIn } from "../tests/support/harness.ts";

const endless = f.range(0, Infinity);
const realNow = performance.now.bind(performance);

async function forever(work: () => unknown): Promise<void> {
  while (true) await work();
}

const BUSY: Record<string, (ctx: f.Scope) => unknown> = {
  range: (ctx) => endless.pipe(f.count(ctx)),
  "a bare signal": ({ signal }) => endless.pipe(f.count({ signal })),
  "a filter that passes nothing": (ctx) =>
    endless.pipe(f.filter(() => false), f.first(ctx)),
  mapConcurrent: (ctx) =>
    endless.pipe(
      f.mapConcurrent((n) => Promise.resolve(n), { concurrency: 4 }),
      f.count(ctx),
    ),
  sample: (ctx) => endless.pipe(f.sample(1), f.count(ctx)),
  conflate: (ctx) => endless.pipe(f.conflate(), f.count(ctx)),
  "an eager shareIn": (ctx) =>
    endless.pipe(f.shareIn(ctx, { started: "eagerly" })),
  "a silent share": (ctx) =>
    endless.pipe(f.filter(() => false), f.share(), f.count(ctx)),
  "a growing array": (ctx) => {
    const values = [0];
    return f.from(values).collect(() => values.push(0), ctx);
  },
  "for await": async (ctx) => {
    for await (const _ of endless.values(ctx));
  },
  "a Node stream": (ctx) =>
    f.from(
      new Readable({
        objectMode: true,
        read() {
          this.push(0);
        },
      }),
    ).pipe(f.count(ctx)),
  "pipeTo a synchronous stream": (ctx) =>
    endless.pipe(
      f.pipeTo(
        new Writable({
          objectMode: true,
          write: (_, __, done) => done(),
        }),
        ctx,
      ),
    ),
  "an Observable": (ctx) =>
    f.from({
      subscribe(
        observer: f.Observer<number>,
        options?: { signal: AbortSignal },
      ) {
        while (typeof options === "object" && !options.signal.aborted) {
          observer.next(0);
        }
      },
    }).pipe(f.count(ctx)),
  "channel ping-pong": (ctx) => {
    const channel = new f.Channel<number>();
    ctx.launch((job) => forever(() => channel.send(0, job)));
    return forever(() => channel.receive(ctx));
  },
  "a producer that drops": (ctx) =>
    f.produce(ctx, ({ send }) => forever(() => send(0)), {
      capacity: 1,
      overflow: "dropLatest",
    }),
  "a polling select": (ctx) =>
    forever(() => f.select([f.onTimeout(0, () => {})], ctx)),
  "a state that feeds itself": (ctx) => {
    const state = new f.MutableStateFlow(0);
    return state.collect(() => state.value++, ctx);
  },
  "a shared flow": (ctx) => {
    const bus = new f.MutableSharedFlow<number>();
    return forever(() => bus.emit(0, ctx));
  },
  "a lock": (ctx) => {
    const mutex = new f.Mutex();
    return forever(() => mutex.withLock(() => {}, ctx));
  },
  "an actor that is given no context": (ctx) => {
    const mailbox = f.actor<number>(ctx, async ({ channel }) => {
      for await (const _ of channel);
    });
    return forever(() => mailbox.send(0));
  },
  "short collections": (ctx) => forever(() => f.emptyFlow().pipe(f.count(ctx))),
  "short jobs": ({ launch }) => forever(() => launch(() => {}).result()),
  "short timeouts": (ctx) =>
    forever(() => f.withTimeoutOrUndefined(1, BUSY.range, ctx)),
  "a longer timeout inside": (ctx) => f.withTimeout(3_600_000, BUSY.range, ctx),
  isActive: (ctx) => {
    while (ctx.isActive);
  },
};

for (const [name, block] of Object.entries(BUSY)) {
  test(`a timeout ends busy work: ${name}`, async () => {
    await assertRejects(() => f.withTimeout(3, block), f.TimeoutError, "3 ms");
    assertEquals(await f.withTimeoutOrUndefined(3, block), undefined);
  });
}

/** Each calls `work` again and again, until its timeout of 3 ms expires. */
const LOOPS: Record<string, (work: () => void) => Promise<unknown>> = {
  "a producer that calls trySend": (work) =>
    f.withTimeout(3, (ctx) =>
      f.channelFlow<number>(({ trySend }) => {
        while (trySend(0).state !== "closed") work();
      }).pipe(f.conflate(), f.count(ctx))),
  "a producer that reads isClosedForSend": (work) =>
    f.withTimeout(3, (ctx) =>
      f.produce(ctx, (producer) => {
        while (!producer.isClosedForSend) work();
      })),
  "an actor that calls tryReceive": (work) =>
    f.withTimeout(3, (ctx) =>
      f.actor(ctx, ({ channel }) => {
        while (channel.tryReceive().state !== "closed") work();
      })),
  "a terminal of tee that is given no context": (work) =>
    f.withTimeout(3, (ctx) =>
      f.flowOf(0).pipe(f.tee({
        all: (it) => it.pipe(f.flatMapConcat(() => endless)).collect(work),
      }, ctx))),
  "a scope that was made under an earlier timeout": async (work) => {
    const made: f.OwnedScope[] = [];
    await f.withTimeoutOrUndefined(
      60_000,
      (ctx) => made.push(f.createScope(ctx)),
    );
    await using app = made[0];
    using _clock = standIn(performance, "now", () => realNow() + 60_000);
    return await f.withTimeout(3, (ctx) => endless.collect(work, ctx), app);
  },
  "a shared source that outlives its first collector": async (work) => {
    const start = new f.Channel<void>();
    const shared = f.flow(async (ctx) => {
      await start.receive(ctx);
      using _clock = standIn(performance, "now", () => realNow() + 60_000);
      await f.withTimeout(3, (own) => endless.collect(work, own), ctx);
    }).pipe(f.onStart(({ emit }) => emit(0)), f.share());
    const first = f.withTimeout(60_000, (ctx) => shared.pipe(f.first(ctx)));
    const second = shared.collect();
    await first;
    await start.send();
    await second;
  },
};

for (const [name, run] of Object.entries(LOOPS)) {
  test(`a timeout ends a loop: ${name}`, async () => {
    const giveUpAt = realNow() + 5000;
    const work = (): void => assert(realNow() < giveUpAt, "It was ignored");

    await assertRejects(() => run(work), f.TimeoutError, "3 ms");
  });
}

test("a timeout ends busy work after an earlier one around it has ended", async () => {
  let time = performance.now();
  using _clock = standIn(performance, "now", () => time);
  const start = new f.Channel<void>();
  let minutes = 0;
  const busy = async (ctx: f.Scope) => {
    await start.receive(ctx);
    await f.range(0, 1000).collect(() => (minutes++, time += 60_000), ctx);
  };
  const { inner } = await f.withTimeout(
    60_000,
    (ctx) => ({ inner: f.withTimeout(120_000, busy, ctx) }),
  );
  await start.send();

  await assertRejects(() => inner, f.TimeoutError, "120000 ms");
  assert(minutes < 100);
});

test("share does not start its source if the timeout expires as it subscribes", async () => {
  let time = performance.now();
  using _clock = standIn(performance, "now", () => time += 60_000);
  const abortedAtStart = new Set<boolean>();

  // Each reading of the clock takes a minute, so each timeout is one check later.
  for (let minutes = 1; minutes <= 6; minutes++) {
    await f.withTimeoutOrUndefined(minutes * 60_000, (ctx) => {
      const source = f.flow(() => void abortedAtStart.add(ctx.signal.aborted));
      return source.pipe(f.share(), f.count(ctx));
    });
  }

  assertEquals(abortedAtStart, new Set([false]));
});

/** Each queues 100 calls of `work`, and only then makes the first. */
const BACKLOGS: Record<string, (work: () => void, ctx: f.Scope) => unknown> = {
  "the results of mapConcurrent": (work, ctx) =>
    f.range(0, 100).pipe(
      f.mapConcurrent((n) => Promise.resolve(n), { concurrency: 100 }),
    ).collect(work, ctx),
  "the waiters of a lock": (work, ctx) => {
    const mutex = new f.Mutex();
    mutex.tryLock();
    for (let n = 0; n < 100; n++) {
      ctx.launch((job) => mutex.withLock(work, job));
    }
    mutex.unlock();
  },
  "the waiters of a bare lock": (work, ctx) => {
    const mutex = new f.Mutex();
    mutex.tryLock();
    for (let n = 0; n < 100; n++) {
      ctx.launch(async (job) => {
        await mutex.lock(job);
        work();
        mutex.unlock();
      });
    }
    mutex.unlock();
  },
};

for (const [name, block] of Object.entries(BACKLOGS)) {
  test(`a timeout ends a backlog: ${name}`, async () => {
    let time = performance.now();
    using _clock = standIn(performance, "now", () => time);
    const work = (): void => void (time += 60_000);

    await assertRejects(
      () => f.withTimeout(60_000, (ctx) => block(work, ctx)),
      f.TimeoutError,
    );
  });
}

for (const jump of [3_600_000, -3_600_000]) {
  test(`a jump of the wall clock by ${jump} ms changes no timeout`, async () => {
    const jumped = Date.now() + jump;
    const counting = (source: f.Flow<number>) => async (ctx: f.Scope) => {
      using _clock = standIn(Date, "now", () => jumped);
      return await source.pipe(f.count(ctx));
    };

    assertEquals(await f.withTimeout(60_000, counting(f.range(0, 1000))), 1000);
    await assertRejects(
      () => f.withTimeout(3, counting(endless)),
      f.TimeoutError,
    );
  });
}

/** Keeps the thread for longer than its timeout, by a clock that no fake replaces. */
async function outlastTimeout(): Promise<void> {
  const until = realNow() + 10;
  const busy = endless.pipe(f.takeWhile(() => realNow() < until));

  assertEquals(
    await f.withTimeout(
      1,
      (ctx) => busy.collect(undefined, ctx).then(() => "done"),
    ),
    "done",
  );
}

test("under fake timers, only they end a timeout", async () => {
  await inFakeTime(outlastTimeout);
  await runTest(outlastTimeout);
});

test("that holds when setTimeout alone is mocked", {
  skip: "Deno" in globalThis || "Bun" in globalThis,
}, async () => {
  mock.timers.enable({ apis: ["setTimeout"] });
  try {
    await outlastTimeout();
  } finally {
    mock.timers.reset();
  }
});
