/** A loop that swallows its cancellation does not freeze the process. */
import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import * as f from "@coldflow/flow";
import { inFakeTime, standIn } from "../tests/support/harness.ts";

type Block = f.Emitter<number>;

const WAITS: Record<string, (ctx: Block, scope: f.Scope) => unknown> = {
  delay: (ctx) => f.delay(10, ctx),
  "a caller's own signal": ((signal) => () => f.delay(10, { signal }))(
    AbortSignal.abort("text"),
  ),
  emit: (ctx) => ctx.emit(0),
  emitAll: (ctx) => ctx.emitAll(f.flowOf(0)),
  send: (ctx) => new f.Channel().send(0, ctx),
  receive: (ctx) => new f.Channel().receive(ctx),
  receiveCatching: (ctx) => new f.Channel({ capacity: 1 }).receiveCatching(ctx),
  "a channel's iterator": (ctx) => new f.Channel().values(ctx).next(),
  "a producer's channel": (_, scope) => f.produce(scope, () => {}).receive(),
  "a ticker": (_, scope) => f.ticker(scope, 10).receive(),
  "an actor's mailbox": (_, scope) => f.actor(scope, () => {}).send(0),
  "consumeEach of a ticker": (_, scope) =>
    f.consumeEach(f.ticker(scope, 10), () => {}),
  "a ticker as a flow": (_, scope) =>
    f.receiveAsFlow(f.ticker(scope, 10)).collect(),
  "a select on a ticker": (_, scope) =>
    f.select([f.onReceive(f.ticker(scope, 10), () => {})]),
  "a select on an actor": (_, scope) =>
    f.select([f.onSend(f.actor(scope, () => {}), 0, () => {})]),
  select: (ctx) => f.select([f.onTimeout(10, () => {})], ctx),
  "a shared emit": (ctx) => new f.MutableSharedFlow().emit(0, ctx),
  "a terminal": (ctx) => f.flowOf(0).pipe(f.first(ctx)),
  "an iterator": (ctx) => f.flowOf(0).values(ctx).next(),
  pipeTo: (ctx) => f.flowOf(0).pipe(f.pipeTo(new f.Channel(), ctx)),
  abortable: (ctx) => f.abortable(new Promise(() => {}), ctx),
  scope: (ctx) => f.scope(() => {}, ctx),
  "a job": (_, scope) => scope.launch(() => {}).result(),
  withTimeout: (ctx) => f.withTimeout(10, () => {}, ctx),
  "withTimeoutOrUndefined with no time": (ctx) =>
    f.withTimeoutOrUndefined(0, () => {}, ctx),
  withRetry: (ctx) => f.withRetry(1, () => {}, ctx),
  raceOf: (ctx) => f.raceOf([() => {}], ctx),
  lock: (ctx) => new f.Mutex().lock(ctx),
  withLock: (ctx) => new f.Mutex().withLock(() => {}, ctx),
  "a RateLimiter": (ctx) => new f.RateLimiter(1, 10).acquire(ctx),
};

const warnings: string[] = [];

for (const [name, wait] of Object.entries(WAITS)) {
  test(`timers run beside a loop that swallows the cancellation of ${name}`, async () => {
    using _warn = standIn(
      console,
      "warn",
      (text: string) => warnings.push(text),
    );
    let hasFired = false;
    let rounds = 0;
    const loop = (scope: f.Scope) =>
      f.flow<number>(async (ctx) => {
        scope.cancel();
        setTimeout(() => hasFired = true, 5);
        for (; !hasFired && rounds < 5000; rounds++) {
          try {
            await wait(ctx, scope);
          } catch { /* the mistake */ }
        }
      }).collect(undefined, scope);

    await inFakeTime(async () => {
      await f.scope(loop).catch(() => {});
      await f.delay(10);
    });

    assert(rounds < 5000, "The timer did not get to fire");
  });
}

test("one warning names the mistake", () => {
  // Another test file of the same process may have caused it already.
  assert(warnings.length <= 1);
  for (const text of warnings) assertStringIncludes(text, "isCancellation");
});

test("many refusals at once, or spread over time, are not slowed", () =>
  inFakeTime(async (now) => {
    const options = { signal: AbortSignal.abort() };
    const refuse = () => f.delay(10, options).catch(() => {});

    await Promise.all(Array.from({ length: 5000 }, refuse));

    for (let second = 0; second < 10; second++) {
      for (let n = 0; n < 300; n++) await refuse();
      await f.delay(1000);
    }

    assertEquals(now(), 10_000);
  }));

const signal = AbortSignal.abort();
const FRESH_WAITS: typeof WAITS = {
  ...WAITS,
  "a caller's own signal": () => f.delay(10, { signal }),
};

for (const [name, wait] of Object.entries(FRESH_WAITS)) {
  test(`600 refusals of ${name} leave no timer`, async () => {
    using time = new FakeTime();
    await f.scope((scope) =>
      f.flow<number>(async (ctx) => {
        scope.cancel();
        for (let n = 0; n < 600; n++) {
          try {
            await wait(ctx, scope);
          } catch { /* the mistake */ }
        }
      }).collect(undefined, scope)
    ).catch(() => {});

    assertEquals(time.next(), false);
  });
}
