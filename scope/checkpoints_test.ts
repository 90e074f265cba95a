/**
 * A timeout can expire at any checkpoint, in the middle of the library's own
 * code. Wherever it does, nothing hangs, stays open or is lost.
 */
import { test } from "node:test";
import { Readable, Writable } from "node:stream";
import { assert, assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { captureReports, standIn } from "../tests/support/harness.ts";

/** Hands out things that must be released exactly once. */
class Resources {
  readonly open = new Set<object>();
  readonly make = (): object => {
    const resource = {};
    this.open.add(resource);
    return resource;
  };
  readonly release = (resource: object): void =>
    assert(this.open.delete(resource), "It was released twice");
  readonly options = { capacity: 1, onUndelivered: this.release };

  /** Makes the function that releases a new resource. */
  hold(): () => void {
    const resource = this.make();
    return () => this.release(resource);
  }

  produce(scope: f.Scope): f.ReceiveChannel<object> {
    return f.produce(scope, async ({ send }) => {
      for (let n = 0; n < 3; n++) await send(this.make());
    }, this.options);
  }

  /** A block that checks for the timeout, and returns a resource in any case. */
  readonly block = async (scope: f.Scope): Promise<object> => {
    await scope.launch(() => {}).join();
    return this.make();
  };
}

/** Three values from a stream that is open already. */
function openStream(resources: Resources): f.Flow<number> {
  const source = Readable.from([1, 2, 3]);
  return f.from(source.on("close", resources.hold()));
}

function webWritable(resources: Resources): WritableStream {
  const end = resources.hold();
  return new WritableStream({ close: end, abort: end });
}

function nodeWritable(resources: Resources): Writable {
  return new Writable({ objectMode: true, write: (_, __, done) => done() })
    .on("close", resources.hold());
}

const PROGRAMS: Record<string, (ctx: f.Scope, it: Resources) => unknown> = {
  async select(ctx, it) {
    const clauses = [it.produce(ctx), it.produce(ctx)].map((channel) =>
      f.onReceiveCatching(channel, (result) => {
        if (result.state === "ok") it.release(result.value);
        return result.state === "ok";
      })
    );
    for (const clause of clauses) while (await f.select([clause], ctx));
  },
  async actor(ctx, it) {
    const mailbox = f.actor<object>(
      ctx,
      (own) => f.consumeEach(own.channel, it.release, own),
      it.options,
    );
    for (let n = 0; n < 3; n++) {
      await mailbox.send(it.make());
      const value = it.make();
      if (mailbox.trySend(value).state !== "ok") it.release(value);
    }
    mailbox.close();
  },
  produce: (ctx, it) =>
    f.consumeAsFlow(it.produce(ctx)).collect(it.release, ctx),
  async ticker(ctx) {
    using ticks = f.ticker(ctx, 1000, { initialDelay: 0 });
    await ticks.receive(ctx);
  },
  async Broadcast(ctx) {
    const news = new f.Broadcast<number>({ capacity: 1 });
    for (const channel of [news.subscribe(), news.subscribe()]) {
      ctx.launch((job) => f.consumeEach(channel, () => {}, job));
    }
    for (let n = 0; n < 3; n++) await news.send(n, ctx);
    news.close();
  },
  toObservable: (ctx) =>
    f.from(f.range(0, 3).pipe(f.toObservable())).pipe(f.count(ctx)),
  toReadableStream: (ctx, it) =>
    f.from(openStream(it).pipe(f.toReadableStream())).pipe(f.count(ctx)),
  "pipeTo a web stream": (ctx, it) =>
    openStream(it).pipe(f.pipeTo(webWritable(it), ctx)),
  "pipeTo a Node stream": (ctx, it) =>
    openStream(it).pipe(f.pipeTo(nodeWritable(it), ctx)),
  tee: (ctx, it) =>
    openStream(it).pipe(f.tee({
      web: (flow, own) => flow.pipe(f.pipeTo(webWritable(it), own)),
      node: (flow) => flow.pipe(f.pipeTo(nodeWritable(it))),
    }, ctx)),
  async createScope(ctx, it) {
    await using app = f.createScope(ctx);
    for (let n = 0; n < 3; n++) {
      app.launch(async (job) => it.release(await it.block(job)));
    }
    await app.join();
  },
  anyOf: (ctx, it) =>
    f.anyOf([it.block, it.block], { ...ctx, onUndelivered: it.release })
      .then(it.release),
  raceOf: (ctx, it) =>
    f.raceOf([it.block, it.block], { ...ctx, onUndelivered: it.release })
      .then(it.release),
  async RateLimiter(ctx) {
    const limiter = new f.RateLimiter(1, 1);
    for (let n = 0; n < 3; n++) await limiter.acquire(ctx);
  },
  withRetry(ctx, it) {
    let attempts = 0;
    return f.withRetry(2, async (own) => {
      it.release(await it.block(own));
      if (own.isActive && ++attempts < 3) throw new Error("Try again");
    }, ctx);
  },
};

for (const [name, program] of Object.entries(PROGRAMS)) {
  test(`a timeout may expire at any checkpoint of ${name}`, async () => {
    let time = performance.now();
    using _clock = standIn(performance, "now", () => time += 60_000);
    using reports = captureReports();
    let minutes = 0;
    let result: object | undefined;

    // Each reading of the clock takes a minute, so each timeout is one check later.
    while (!result) {
      const resources = new Resources();
      result = await f.withTimeoutOrUndefined(
        ++minutes * 60_000,
        async (ctx) => {
          await program(ctx, resources);
          return await resources.block(ctx);
        },
        { onUndelivered: resources.release },
      );
      if (result) resources.release(result);

      assertEquals(
        [resources.open.size, reports.errors],
        [0, []],
        `${minutes}`,
      );
    }
    assert(minutes > 3, "The timeout did not expire inside the program");
  });
}
