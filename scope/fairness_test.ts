/** Random schedules of waits and aborts, for the locks and the limiter. */
import { test } from "node:test";
import { delay, Mutex, RateLimiter, Semaphore } from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { CountingController, settle } from "../tests/support/harness.ts";
import { forAll } from "../tests/support/scripts.ts";

/** Moves with no `tick` between them share one, as does a hand-over and an abort. */
const moves = fc.array(
  fc.tuple(
    fc.constantFrom(
      "wait",
      "wait",
      "block",
      "try",
      "give",
      "give",
      "abort",
      "abort next",
      "tick",
      "settle",
    ),
    fc.nat(20),
  ),
  { maxLength: 60, size: "max" },
);

function lockOf(count: number) {
  const it = count === 1 ? new Mutex() : new Semaphore(count);
  const methods = it instanceof Mutex
    ? [it.lock, it.tryLock, it.unlock, it.withLock]
    : [it.acquire, it.tryAcquire, it.release, it.withPermit];
  const [take, tryTake, give, around] = methods.map((method) =>
    method.bind(it)
  ) as [Mutex["lock"], Mutex["tryLock"], Mutex["unlock"], Mutex["withLock"]];
  const free = () =>
    it instanceof Mutex ? Number(!it.isLocked) : it.availablePermits;
  return { take, tryTake, give, around, free };
}

test("a lock neither loses nor makes a permit, and serves in order", () =>
  forAll(
    fc.tuple(fc.integer({ min: 1, max: 3 }), moves),
    async ([count, moves]) => {
      const { take, tryTake, give, around, free } = lockOf(count);
      const callers: CountingController[] = [];
      /** Who has neither been served nor rejected. */
      const waiting = new Set<CountingController>();
      /** How each holder lets go. */
      const holders: (() => void)[] = [];
      const served: number[] = [];
      const hold = (letGo: () => void) =>
        assert(holders.push(letGo) <= count, "A permit was made");
      const call = (withBlock: boolean) => {
        const caller = new CountingController();
        const n = callers.push(caller);
        const queued = free() === 0;
        const enter = (letGo: () => void) => {
          waiting.delete(caller);
          if (queued) served.push(n);
          hold(letGo);
        };
        waiting.add(caller);
        const block = () => {
          assert(!caller.signal.aborted, "A block started after its abort");
          return new Promise<void>(enter);
        };
        return (withBlock
          ? around(block, caller)
          : take(caller).then(() => enter(give)))
          .catch((error) => {
            if (error !== caller.signal.reason) throw error;
            waiting.delete(caller);
          });
      };
      const calls: Promise<unknown>[] = [];
      const isAnyoneOwed = () => [...waiting].some((it) => !it.signal.aborted);
      for (const [move, n] of moves) {
        if (move === "wait" || move === "block") {
          calls.push(call(move === "block"));
        } else if (move === "try") tryTake() && hold(give);
        else if (move === "give") holders.splice(n % count, 1)[0]?.();
        else if (move === "abort") callers[n]?.abort();
        else if (move === "abort next") [...waiting][0]?.abort();
        else if (move === "tick") await undefined;
        else {
          await settle();
          assertEquals(free(), count - holders.length);
          assert(free() === 0 || !isAnyoneOwed(), "A waiter was passed over");
        }
      }
      for (await settle(); holders.length > 0; await settle()) {
        holders.shift()!();
      }
      assertEquals([free(), waiting.size], [count, 0]);
      await Promise.all(calls);
      assertEquals(served, served.toSorted((a, b) => a - b));
      assert(callers.every((caller) => caller.listeners === 0));
    },
  ));

/** Times are multiples of 10, so that aborts often fall on a hand-over. */
const tens = (max: number) => fc.nat(max).map((n) => n * 10);

const visits = fc.array(
  fc.record({
    gap: tens(3),
    kind: fc.constantFrom("wait", "wait", "wait", "try", "pause"),
    /** How long a wait holds out, or a pause lasts. */
    ms: tens(12),
  }),
  { maxLength: 25, size: "max" },
);

test("a limiter fills no window beyond its count, in order, and wastes no turn", () =>
  forAll(
    fc.tuple(fc.integer({ min: 1, max: 3 }), tens(4), visits),
    ([count, extra, visits]) =>
      runTest(async (t) => {
        const perMs = 10 + extra;
        const limiter = new RateLimiter(count, perMs);
        const turns: { n: number; asked: number; at: number }[] = [];
        const pauses: { n: number; from: number; to: number }[] = [];
        for (const [n, { gap, kind, ms }] of visits.entries()) {
          // Every turn that is due has been recorded before the next visit.
          await t.advance(gap);
          const asked = t.now;
          const record = () => void turns.push({ n, asked, at: t.now });
          if (kind === "try") limiter.tryAcquire() && record();
          else if (kind === "pause") {
            limiter.pause(ms);
            pauses.push({ n, from: asked, to: asked + ms });
          } else {
            const caller = new AbortController();
            t.launch((job) => delay(ms, job).then(() => caller.abort()));
            t.launch(() =>
              limiter.acquire(caller).then(record, (error) =>
                assertEquals(error, caller.signal.reason))
            );
          }
        }
        await t.advance(1000);
        turns.forEach(({ n, asked, at }, i) => {
          const pausedUntil = pauses
            .filter((pause) =>
              pause.n < n || pause.from < at
            )
            .map(({ to }) => to);
          const windowOpens = i < count ? 0 : turns[i - count].at + perMs;
          assertEquals(at, Math.max(asked, windowOpens, ...pausedUntil));
          assert(i === 0 || turns[i - 1].n < n, "A waiter was passed over");
        });
      }),
  ));
