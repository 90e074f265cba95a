/** No permit, turn or result is lost or made, wherever an abort lands. */
import { test } from "node:test";
import {
  anyOf,
  delay,
  raceOf,
  RateLimiter,
  type Scope,
  Semaphore,
  withTimeout,
  withTimeoutOrUndefined,
} from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { CountingController } from "../support/harness.ts";
import { forAll } from "../support/scripts.ts";

/** Some milliseconds and then some microtasks. Few values, so that many tie. */
const moments = fc.tuple(fc.nat(3), fc.nat(12));

type Moment = [ms: number, microtasks: number];

async function reach([ms, microtasks]: Moment) {
  if (ms > 0) await delay(ms);
  for (let n = 0; n < microtasks; n++) await undefined;
}

/** Runs `call` under a signal that aborts at `moment`, or never if it is null. */
async function abortedAt(
  moment: Moment | null,
  call: (signal: AbortSignal) => unknown,
) {
  const controller = new CountingController();
  const aborting = moment && reach(moment).then(() => controller.abort("Stop"));
  const [outcome] = await Promise.allSettled([call(controller.signal)]);
  assertEquals(controller.listeners, 0);
  await aborting;
  return { reason: outcome.status === "rejected" ? outcome.reason : undefined };
}

type Block<T> = (ctx: Scope) => T | Promise<T>;
type Call = <T>(
  blocks: Block<T>[],
  options: { signal: AbortSignal; onUndelivered: (result: T) => unknown },
) => Promise<T | undefined>;

const CALLS: Record<string, Call> = {
  withTimeout: ([block], options) => withTimeout(2, block, options),
  withTimeoutOrUndefined: ([block], options) =>
    withTimeoutOrUndefined(2, block, options),
  raceOf,
  anyOf,
};
const calls = fc.constantFrom(...Object.keys(CALLS));
const aborts = fc.option(moments, { freq: 3 });

const blockPlans = fc.record({
  end: moments,
  kind: fc.constantFrom("wait", "wait", "ignore abort", "fail", "at once"),
  job: fc.constantFrom("none", "none", "wait", "fail", "fail in cleanup"),
});

function blockOf(
  { end, kind, job }: { end: Moment; kind: string; job: string },
  makeResult: () => number,
): Block<number> {
  const fail = () => Promise.reject(new Error("Planned"));
  return (ctx) => {
    if (job === "wait") ctx.launch((it) => delay(1, it));
    if (job === "fail") ctx.launch((it) => delay(1, it).then(fail));
    if (job === "fail in cleanup") ctx.launch((it) => delay(2, it).catch(fail));
    if (kind === "at once") return makeResult();
    const waiting = kind === "wait"
      ? delay(end[0], ctx).then(() => reach([0, end[1]]))
      : reach(end);
    return waiting.then(kind === "fail" ? fail : makeResult);
  };
}

for (const [name, call] of Object.entries(CALLS)) {
  test(`${name} gives each result to its caller or to onUndelivered, once`, () =>
    forAll(
      fc.tuple(
        fc.array(blockPlans, { minLength: 1, maxLength: 4 }),
        aborts,
        moments,
        fc.boolean(),
      ),
      ([plans, abort, handlerEnd, handlerFails]) =>
        runTest(async () => {
          const made: number[] = [];
          const received: unknown[] = [];
          const handlerErrors: Error[] = [];
          const makeResult = () => made[made.push(made.length) - 1];
          const onUndelivered = async (result: number) => {
            await reach(handlerEnd);
            received.push(result);
            if (!handlerFails) return;
            handlerErrors.push(new Error("Handler"));
            throw handlerErrors.at(-1);
          };
          const blocks = plans.map((plan) => blockOf(plan, makeResult));

          const { reason } = await abortedAt(abort, async (signal) => {
            try {
              const result = await call(blocks, { signal, onUndelivered });
              if (result !== undefined) received.push(result);
            } finally {
              received.push("settled");
            }
          });

          assertEquals(received.pop(), "settled");
          assertEquals(received.sort(), made);
          const thrown = [reason, ...reason?.suppressed ?? []];
          assert(handlerErrors.every((error) => thrown.includes(error)));
        }),
    ));
}

const callers = fc.array(
  fc.record({
    start: moments,
    weight: fc.integer({ min: 1, max: 4 }),
    hold: moments,
    abort: aborts,
    via: fc.oneof(fc.constantFrom("acquire", "withPermit"), calls),
  }),
  { maxLength: 10, size: "max" },
);

test("a semaphore neither loses nor makes a permit, with weights and resizing", () =>
  forAll(
    fc.tuple(
      callers,
      fc.array(fc.tuple(moments, fc.integer({ min: 1, max: 6 })), {
        maxLength: 3,
      }),
    ),
    ([callers, resizes]) =>
      runTest(async () => {
        const semaphore = new Semaphore(4);
        let [size, largest, held] = [4, 4, 0];
        const resizing = resizes.map(async ([moment, permits]) => {
          await reach(moment);
          largest = Math.max(largest, size = permits);
          semaphore.resize(permits);
        });
        const calling = callers.map(async (caller) => {
          const { start, weight, hold, abort, via } = caller;
          const work = async () => {
            assert((held += weight) <= largest, "A permit was made");
            assert(semaphore.availablePermits <= Math.max(size - held, 0));
            await reach(hold);
            held -= weight;
          };
          const release = () => semaphore.release({ weight });
          const acquire = ({ signal }: { signal: AbortSignal }) =>
            semaphore.acquire({ signal, weight }).then(() => true);
          await reach(start);
          const { reason } = await abortedAt(abort, async (signal) => {
            if (via === "withPermit") {
              return semaphore.withPermit(work, { signal, weight });
            }
            const holds = via === "acquire"
              ? await acquire({ signal })
              : await CALLS[via]([acquire, acquire], {
                signal,
                onUndelivered: release,
              });
            if (holds) await work().finally(release);
          });
          const expected =
            /Stop|TimeoutError|AggregateError|at most \d|resized/;
          assert(!reason || expected.test(String(reason)), String(reason));
        });

        await Promise.all([...calling, ...resizing]);

        assertEquals([semaphore.availablePermits, semaphore.waiting], [
          size,
          0,
        ]);
      }),
  ));

interface Visit {
  weight: number;
  arrived: number;
  left: number;
  isServed: boolean;
}

test("a rate limiter gives no turn too early, and keeps nobody waiting for a cancelled caller", () =>
  forAll(callers, (callers) =>
    runTest(async (t) => {
      const limiter = new RateLimiter(4, 2);
      const granted: Visit[] = [];
      /** The callers in the order of their arrival, and when each left. */
      const visits: Visit[] = [];
      await Promise.all(callers.map(async ({ start, weight, abort }) => {
        await reach(start);
        const visit = { weight, arrived: t.now, left: NaN, isServed: false };
        visits.push(visit);
        await abortedAt(abort, (signal) =>
          limiter.acquire({ signal, weight })
            .then(() => visit.isServed = true)
            .finally(() => visit.left = t.now));
      }));

      const usedAt = (time: number) =>
        granted.filter(({ left }) => left > time - 2)
          .reduce((sum, { weight }) => sum + weight, 0);
      let queueFreeAt = 0;
      for (const visit of visits) {
        let due = Math.max(visit.arrived, queueFreeAt);
        while (usedAt(due) + visit.weight > 4) due++;
        if (visit.isServed) {
          assertEquals(visit.left, due);
          granted.push(visit);
        } else assert(visit.left <= due);
        queueFreeAt = Math.max(queueFreeAt, visit.left);
      }
    })));
