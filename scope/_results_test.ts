/** `onUndelivered` of the timeouts and the races. */
import { test } from "node:test";
import {
  anyOf,
  delay,
  Mutex,
  raceOf,
  type ResultOptions,
  type Scope,
  TimeoutError,
  withTimeout,
  withTimeoutOrUndefined,
} from "@coldflow/flow";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { abortAfter } from "../tests/support/sample_flows.ts";
import { withStorage } from "../tests/support/storage.ts";

/** A block that ignores its cancellation. */
const gives = (ms: number, value: unknown) => () => delay(ms).then(() => value);

/** Options whose handler takes 100 ms, and then does `then`. */
function recording(then = (_result: unknown) => {}) {
  const undelivered: unknown[] = [];
  const onUndelivered = async (result: unknown) => {
    await delay(100);
    undelivered.push(result);
    then(result);
  };
  return { undelivered, onUndelivered };
}

const throwing = (error: unknown) =>
  recording(() => {
    throw error;
  });

type Call = (
  block: (scope: Scope) => unknown,
  options: ResultOptions<unknown>,
) => Promise<unknown>;
type Failure = AggregateError & { suppressed: unknown[] };

const CALLS: Record<string, Call> = {
  withTimeout: (block, options) => withTimeout(50, block, options),
  withTimeoutOrUndefined: (block, options) =>
    withTimeoutOrUndefined(50, block, options),
  raceOf: (block, options) => raceOf([block], options),
  anyOf: (block, options) => anyOf([block], options),
};

for (const [name, call] of Object.entries(CALLS)) {
  test(`${name}() keeps a delivered result from onUndelivered`, async () => {
    const options = recording();
    assertEquals([await call(() => 1, options), options.undelivered], [1, []]);
  });

  test(`${name}() awaits onUndelivered after an abort, in the caller's async context`, () =>
    withStorage((storage) =>
      inFakeTime(async (now) => {
        let store;
        const options = recording(() => store = storage.getStore());
        const signal = abortAfter(5, "No");
        const calling = storage.run(
          "caller",
          () => call(gives(10, undefined), { ...options, signal }),
        );
        assertEquals(await assertRejects(() => calling), "No");
        assertEquals(options.undelivered, [undefined]);
        assertEquals([now(), store], [110, "caller"]);
      })
    ));

  test(`${name}() attaches a failure of onUndelivered to that of a job that outlived the block`, () =>
    inFakeTime(async () => {
      const options = throwing("Handler");
      const error = await assertRejects(() =>
        call(({ launch }) => {
          launch(() => delay(5).then(() => Promise.reject(new Error("Job"))));
          return 1;
        }, options)
      ) as Failure;
      assertEquals((error.errors?.[0] ?? error).message, "Job");
      assertEquals([error.suppressed, options.undelivered], [["Handler"], [1]]);
    }));

  test(`${name}() throws a failure of onUndelivered in place of an abort`, () =>
    inFakeTime(async () => {
      const options = { ...throwing("Handler"), signal: abortAfter(5, "No") };
      const error = await assertRejects(() => call(gives(10, 1), options));
      assertEquals(error, "Handler");
    }));

  test(`${name}() checks onUndelivered at the call`, () => {
    assertThrows(
      () => call(() => {}, { onUndelivered: 1 as never }),
      TypeError,
      `Cannot ${name}: onUndelivered`,
    );
  });
}

test("the timeouts pass on a result that comes too late", () =>
  inFakeTime(async () => {
    const options = recording();
    const { withTimeout, withTimeoutOrUndefined } = CALLS;
    await assertRejects(() => withTimeout(gives(60, 1), options), TimeoutError);
    assertEquals(
      await withTimeoutOrUndefined(gives(60, 2), options),
      undefined,
    );
    assertEquals(options.undelivered, [1, 2]);

    const abortError = new DOMException("Its own", "AbortError");
    for (const call of [withTimeout, withTimeoutOrUndefined]) {
      const calling = call(gives(60, 3), throwing(abortError));
      assert(await assertRejects(() => calling) === abortError);
    }
  }));

test("a lock that is granted just as the time runs out is given back", () =>
  inFakeTime(async () => {
    const mutex = new Mutex();
    const unlock = () => mutex.unlock();
    mutex.tryLock();
    setTimeout(unlock, 10);
    await assertRejects(
      () =>
        withTimeout(10, (ctx) => mutex.lock(ctx), { onUndelivered: unlock }),
      TimeoutError,
    );
    assert(!mutex.isLocked);
  }));

for (const race of [raceOf, anyOf]) {
  const blocks = [gives(30, "c"), gives(10, "a"), gives(20, "b")];

  test(`${race.name}() passes on the losers' results`, () =>
    inFakeTime(async () => {
      const options = recording();
      assertEquals(await race(blocks, options), "a");
      assertEquals(options.undelivered, ["b", "c"]);
    }));

  test(`${race.name}() passes on the winner's result if a loser's cleanup fails`, () =>
    inFakeTime(async () => {
      const options = recording();
      const loser = (ctx: Scope) =>
        delay(99, ctx).finally(() => Promise.reject("No"));
      const racing = race([loser, gives(10, "a")], options);
      assertEquals(await assertRejects(() => racing), "No");
      assertEquals(options.undelivered, ["a"]);
    }));

  test(`${race.name}() passes on every result if onUndelivered fails`, () =>
    inFakeTime(async () => {
      const options = recording((result) => {
        throw new Error(String(result));
      });
      const error = await assertRejects(() => race(blocks, options)) as Failure;
      const messages = [error, ...error.suppressed as Error[]].map((it) =>
        it.message
      );
      assertEquals(messages, ["b", "c", "a"]);
    }));

  test(`${race.name}() passes on the winner's result if an abort comes during onUndelivered`, () =>
    inFakeTime(async () => {
      const options = { ...recording(), signal: abortAfter(50, "No") };
      assertEquals(await assertRejects(() => race(blocks, options)), "No");
      assertEquals(options.undelivered, ["b", "c", "a"]);
    }));
}
