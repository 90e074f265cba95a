import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import {
  type Context,
  delay,
  Mutex,
  RateLimiter,
  scope,
  Semaphore,
} from "@coldflow/flow";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { reactive } from "vue";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";
import { assertLeavesNothing } from "../tests/support/leaks.ts";

const boom = new Error("Boom");

/** A mutex and a semaphore of one, under the same names. */
const LOCKS = {
  Mutex(lock = new Mutex()) {
    return {
      take: lock.lock.bind(lock),
      tryTake: () => lock.tryLock(),
      give: () => lock.unlock(),
      around: lock.withLock.bind(lock),
      isFree: () => !lock.isLocked,
    };
  },
  Semaphore(lock = new Semaphore(1)) {
    return {
      take: lock.acquire.bind(lock),
      tryTake: () => lock.tryAcquire(),
      give: () => lock.release(),
      around: lock.withPermit.bind(lock),
      isFree: () => lock.availablePermits === 1,
    };
  },
};

for (const [name, make] of Object.entries(LOCKS)) {
  test(`${name} hands over to a waiter before anyone can barge in`, async () => {
    const { take, tryTake, give, isFree } = make();
    assert(tryTake());
    const waiting = take();
    give();
    assertEquals([tryTake(), isFree()], [false, false]);
    await waiting;
    give();
    assert(isFree());
    assertThrows(give, Error, "once for each");
  });

  test(`${name} starts a block at once, and is free again however it ends`, async () => {
    const { around, isFree } = make();
    let started = false;
    const first = around(() => started = !isFree());
    assert(started && await first);
    assertStrictEquals(
      await assertRejects(() => around(() => Promise.reject(boom))),
      boom,
    );
    await assertRejects(() => around(() => JSON.parse("")), SyntaxError);
    assert(isFree());
  });

  test(`${name} takes nothing under a signal that has aborted`, async () => {
    const { take, around, isFree } = make();
    const signal = AbortSignal.abort(boom);
    let started = false;
    assertStrictEquals(await assertRejects(() => take({ signal })), boom);
    assertStrictEquals(
      await assertRejects(() => around(() => started = true, { signal })),
      boom,
    );
    assert(isFree() && !started);
  });

  test(`${name} skips a block that is aborted in the tick of the hand-over`, async () => {
    const { tryTake, give, around, isFree } = make();
    const controller = new CountingController();
    const log: string[] = [];
    tryTake();
    const aborted = around(() => log.push("aborted"), controller);
    const next = around(() => log.push("next"));
    give();
    controller.abort(boom);
    assertStrictEquals(await assertRejects(() => aborted), boom);
    await next;
    assertEquals([log, isFree(), controller.listeners], [["next"], true, 0]);
  });

  test(`${name} passes over a waiter whose abort is still being dispatched`, async () => {
    const { take, tryTake, give, isFree } = make();
    const controller = new AbortController();
    controller.signal.addEventListener("abort", give);
    tryTake();
    const waiting = take(controller);
    controller.abort(boom);
    assertStrictEquals(await assertRejects(() => waiting), boom);
    assert(isFree());
  });

  test(`${name} is held through the cleanup of an aborted block`, () =>
    inFakeTime(async (now) => {
      const { around } = make();
      const slow = (ctx: Context) =>
        delay(Infinity, ctx).finally(() => delay(50));
      await scope(async ({ launch }) => {
        const job = launch((ctx) => around(slow, ctx));
        const next = around(now);
        job.cancel();
        assertEquals(await next, 50);
      });
    }));

  test(`${name} hands over along 100,000 synchronous blocks`, async () => {
    const { tryTake, give, around } = make();
    let turn = 0;
    tryTake();
    const all = Array.from({ length: 100_000 }, () => around(() => turn++));
    give();
    assert((await Promise.all(all)).every((result, n) => result === n));
  });

  test(`${name} keeps no listener that a block with no signal leaves behind`, async () => {
    const { around, isFree } = make();
    await assertLeavesNothing((track) =>
      around(({ signal }) => signal.addEventListener("abort", track(() => {})))
    );
    assert(isFree());
  });

  test(`${name} runs each block in the async context of its caller`, async () => {
    const { around } = make();
    const storage = new AsyncLocalStorage();
    const block = () => Promise.resolve(storage.getStore());
    const seen = ["a", "b", "c"].map((store) =>
      storage.run(
        store,
        () => around(block, store === "b" ? new AbortController() : undefined),
      )
    );
    assertEquals(await Promise.all(seen), ["a", "b", "c"]);
    // On Node 20 it would slow every later promise of the process.
    storage.disable();
  });
}

test("Semaphore counts its permits, of which there may be no end", () => {
  const two = new Semaphore(2);
  assertEquals([two.tryAcquire(), two.availablePermits], [true, 1]);
  assertEquals([two.tryAcquire(), two.tryAcquire()], [true, false]);
  const endless = new Semaphore(Infinity);
  assertEquals([endless.tryAcquire(), endless.availablePermits], [
    true,
    Infinity,
  ]);
  endless.release();
  assertThrows(() => endless.release(), Error, "no permit is held");
});

test("the locks check their arguments at the call", () => {
  for (const permits of [0, -1, 1.5, NaN]) {
    assertThrows(
      () => new Semaphore(permits),
      RangeError,
      `Semaphore: permits must be a positive integer, received ${permits}`,
    );
  }
  assertThrows(
    () => new Mutex().withLock(1 as never),
    TypeError,
    "withLock: block",
  );
  assertThrows(
    () => new Mutex().lock(AbortSignal.abort() as never),
    TypeError,
    "lock: options",
  );
  assertThrows(
    () => new Semaphore(1).withPermit(() => {}, 1 as never),
    TypeError,
    "withPermit: options",
  );
});

test("the locks and the limiter work inside Vue's reactive()", () => {
  const { mutex, semaphore, limiter } = reactive({
    mutex: new Mutex(),
    semaphore: new Semaphore(1),
    limiter: new RateLimiter(1, 1),
  });
  assert(mutex.tryLock() && semaphore.tryAcquire() && limiter.tryAcquire());
});
