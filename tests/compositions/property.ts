/**
 * Runs random compositions with random failures and aborts, and checks the
 * rules that hold for every program. It needs no model of any operator.
 */
import process from "node:process";
import { assertEquals } from "@std/assert";
import {
  type Flow,
  onEach,
  type Operator,
  type WaitOptions,
  withTimeout,
} from "@coldflow/flow";
import { monitor, named } from "@coldflow/flow/monitor";
import fc from "fast-check";
import { TokenContext, tokenOf } from "../../_core/context.ts";
import { Token } from "../../_core/token.ts";
import {
  captureReports,
  CountingController,
  inFakeTime,
  standIn,
} from "../support/harness.ts";
import {
  BUSY_SOURCES,
  completing,
  OPERATORS,
  SCOPES,
  SOURCES,
  TERMINALS,
} from "./catalogue.ts";
import { Kit, storage } from "./kit.ts";

const REASONS = [
  () => new Error("Shutdown"),
  () => "text",
  () => 0,
  () => null,
  () => ({}),
];

const watch = monitor((it) => String(it), { every: 7 });

/** What may stand after any stage, and must change nothing. */
const WATCHERS: Record<string, Operator<unknown>> = {
  "-": (source) => source,
  monitor: watch,
  named: named("stage"),
  "monitor+named": (source) => source.pipe(watch, named("stage")),
  "monitor+monitor": (source) => source.pipe(watch, watch),
};

const readFakeDate = (): number => Date.now();

function grow(kit: Kit): Flow<unknown> {
  let flow = kit.watched(kit.choose(SOURCES));
  for (let n = kit.roll([6, 3, 2][kit.depth - 1] ?? 1); n > 0; n--) {
    flow = kit.watched(flow.pipe(kit.choose(OPERATORS)));
  }
  return kit.pick(undefined, "completing") ? completing(kit, flow) : flow;
}

/** `errors`, and all that is attached to them. */
function withAttached(errors: unknown[]): Set<unknown> {
  const all = new Set(errors);
  for (const error of all) {
    for (const later of Object(error).suppressed ?? []) all.add(later);
  }
  return all;
}

/**
 * Aborts never, at a time, some microtasks after one of the program's events, or
 * at a checkpoint. Returns the options to run the program with.
 */
function planAbort(
  kit: Kit,
  signal: AbortSignal,
  abort: () => void,
): WaitOptions {
  const way = kit.roll(4);
  if (way === 1) {
    const ms = kit.roll(30);
    kit.words.push(`abort at ${ms}:`);
    kit.at(ms, abort);
  } else if (way === 2) {
    const [event, microtasks] = [1 + kit.roll(10), 1 + kit.roll(12)];
    kit.words.push(`abort ${microtasks} microtasks after event ${event}:`);
    kit.onEvent = () => {
      if (kit.events.length !== event) return;
      storage.run("foreign", async () => {
        for (let n = 0; n < microtasks; n++) await undefined;
        abort();
      });
    };
  } else if (way === 3) {
    return abortAtCheckpoint(kit, signal, abort);
  }
  return { signal };
}

/**
 * A timeout can expire at any checkpoint, in the middle of the library's own
 * code. The real clock hits a given one only by luck, so this counts them.
 */
function abortAtCheckpoint(
  kit: Kit,
  signal: AbortSignal,
  abort: () => void,
): WaitOptions {
  let left = 1 + kit.roll(kit.pick(6, 30));
  kit.words.push(`abort at checkpoint ${left}:`);
  const token = new Token(tokenOf("test", { signal }));
  token.deadline = { tick: () => void (--left === 0 && abort()) };
  kit.onEnd = () => token.detach();
  return new TokenContext(token);
}

/** Runs the program on `tape`, and tells whether it failed. */
async function play(
  kit: Kit,
  reason: unknown,
  isMonitored: boolean,
): Promise<boolean> {
  const controller = new CountingController();
  const signal = kit.signal = controller.signal;
  const options = planAbort(kit, signal, () => controller.abort(reason));
  const scopes = [kit.choose(SCOPES), kit.choose(SCOPES)];
  const bare = kit.flow();
  const source = isMonitored ? bare.pipe(watch) : bare;
  const terminal = kit.choose(TERMINALS);
  const work = scopes[0](scopes[1]((options) => terminal(source, options)));

  const errors = await work(options).then(() => [], (error) => [error]);
  kit.onEnd();
  kit.clearTimers();
  kit.events.push(`${Date.now()}: ended with ${errors.length} errors`);
  kit.expect(kit.running === 0, "Work outlived its call");
  kit.expect(controller.listeners === 0, "A listener was left on the signal");
  for (const check of kit.checks) check();

  const isReason = (error: unknown) =>
    signal.aborted && error === signal.reason;
  const failures = errors.filter((error) => !isReason(error));
  const known = withAttached([
    ...failures,
    ...kit.caught.filter((it) => !isReason(it)),
  ]);
  kit.expect(kit.thrown.every((it) => known.has(it)), "A failure was lost");
  kit.expect(
    ![...known].some(isReason),
    "The reason was attached to a failure",
  );
  for (const error of failures) {
    kit.expect(
      error?.name !== "AbortError",
      "A cancellation came out as a failure",
    );
    JSON.stringify(error);
  }
  return failures.length > 0;
}

async function check(
  tape: number[],
  makeReason: () => unknown,
  watchers: string[],
): Promise<void> {
  // A `RateLimiter` reads this clock, which fake time leaves alone.
  using _clock = standIn(performance, "now", readFakeDate);
  const outcomes = [];
  let events;
  // The second run has another reason, and a monitor at its end. The third has
  // monitors between its stages. None of that may change anything.
  for (const run of [1, 2, 3]) {
    const reason = run === 2 ? makeReason() : undefined;
    using reports = captureReports();
    const kit = new Kit(tape, grow);
    if (run === 3) {
      kit.watchers = watchers.map((name) => WATCHERS[name]);
      kit.words.push(`with ${watchers} after its stages:`);
    }
    const onUnhandled = (error: unknown) =>
      kit.problems.add(
        `An unhandled rejection: ${Object(error).stack ?? error}`,
      );
    process.on("unhandledRejection", onUnhandled);
    try {
      outcomes.push(
        await inFakeTime(() =>
          storage.run("own", () => play(kit, reason, run === 2))
        ),
      );
      kit.expect(kit.running === 0, "Work started after the end");
      assertEquals([...kit.problems, ...reports.errors], []);
      assertEquals(
        outcomes.at(-1),
        outcomes[0],
        "The outcome changed",
      );
      assertEquals(kit.events, events ??= kit.events, "The events changed");
    } catch (cause) {
      throw new Error(`${kit.words.join(" ")}\n${cause}`, { cause });
    } finally {
      process.off("unhandledRejection", onUnhandled);
    }
  }
}

/** Far longer than any program takes to stop, so that a hang fails the test. */
const HANG_MS = 20_000;

const realNow = performance.now.bind(performance);

/**
 * With real timers, a program over an endless busy source ends under a timeout.
 * On the real clock, chance decides where the timeout expires. So each program
 * runs again on a clock that moves by 1 ms when it is read.
 */
async function checkBusy(tape: number[]): Promise<void> {
  await playBusy(new Kit(tape, grow), 5);

  let time = realNow();
  using _clock = standIn(performance, "now", () => ++time);
  const kit = new Kit(tape, grow);
  kit.words.push("on a counting clock:");
  await playBusy(kit, 1 + tape.at(-1)! % 20);
}

async function playBusy(kit: Kit, ms: number): Promise<void> {
  const start = realNow();
  let source = kit.choose(BUSY_SOURCES).pipe(onEach(() => {
    if (realNow() - start < HANG_MS) return;
    kit.problems.add("The timeout was ignored");
    throw new Error("Giving up");
  }));
  for (let n = kit.roll(4); n > 0; n--) {
    source = source.pipe(kit.choose(OPERATORS));
  }
  const inScope = kit.choose(SCOPES);
  const terminal = kit.choose(TERMINALS);
  const work = inScope((options) => terminal(source, options));

  await storage.run("own", () => withTimeout(ms, work).catch(() => {}));
  kit.clearTimers();
  kit.expect(kit.running === 0, "Work outlived its call");
  assertEquals([...kit.problems], [], kit.words.join(" "));
}

export function checkCompositions(seed: number, runs: number): Promise<void> {
  return checkAll(seed, runs, check);
}

export function checkBusyCompositions(
  seed: number,
  runs: number,
): Promise<void> {
  return checkAll(seed, runs, checkBusy);
}

/** Fails with the smallest program that it can find which breaks a rule. */
async function checkAll(
  seed: number,
  runs: number,
  property: typeof check,
): Promise<void> {
  const tapes = fc.array(fc.noBias(fc.nat(9999)), {
    minLength: 200,
    maxLength: 200,
  });
  const watchers = fc.array(fc.constantFrom(...Object.keys(WATCHERS)), {
    minLength: 24,
    maxLength: 24,
  });
  try {
    await fc.assert(
      fc.asyncProperty(tapes, fc.constantFrom(...REASONS), watchers, property),
      {
        seed,
        numRuns: runs,
        reporter({ failed, errorInstance, numRuns }) {
          if (!failed) return;
          throw new Error(`Seed ${seed}, run ${numRuns}: ${errorInstance}`);
        },
      },
    );
  } finally {
    // On Node 20 a storage that is in use slows every promise.
    storage.disable();
  }
}
