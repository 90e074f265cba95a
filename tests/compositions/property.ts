/**
 * Runs random compositions with random failures and aborts, and checks the
 * rules that hold for every program. It needs no model of any operator.
 */
import process from "node:process";
import { assertEquals } from "@std/assert";
import type { Flow } from "@coldflow/flow";
import fc from "fast-check";
import {
  captureReports,
  CountingController,
  inFakeTime,
  standIn,
} from "../support/harness.ts";
import { OPERATORS, SCOPES, SOURCES, TERMINALS } from "./catalogue.ts";
import { Kit, storage } from "./kit.ts";

const REASONS = [
  () => new Error("Shutdown"),
  () => "text",
  () => 0,
  () => null,
  () => ({}),
];

function grow(kit: Kit): Flow<unknown> {
  let flow = kit.choose(SOURCES);
  for (let n = kit.roll([6, 3, 2][kit.depth - 1] ?? 1); n > 0; n--) {
    flow = flow.pipe(kit.choose(OPERATORS));
  }
  return flow;
}

/** `errors`, and all that is attached to them. */
function withAttached(errors: unknown[]): Set<unknown> {
  const all = new Set(errors);
  for (const error of all) {
    for (const later of Object(error).suppressed ?? []) all.add(later);
  }
  return all;
}

/** Runs the program on `tape`, and tells whether it failed. */
async function play(kit: Kit, reason: unknown): Promise<boolean> {
  const controller = new CountingController();
  const { signal } = controller;
  const abortAt = kit.roll(3) === 0 ? undefined : kit.roll(30);
  kit.words.push(`abort at ${abortAt}:`);
  if (abortAt !== undefined) kit.at(abortAt, () => controller.abort(reason));
  const scopes = [kit.choose(SCOPES), kit.choose(SCOPES)];
  const source = kit.flow();
  const terminal = kit.choose(TERMINALS);
  const work = scopes[0](scopes[1]((options) => terminal(source, options)));

  const errors = await work({ signal }).then(() => [], (error) => [error]);
  kit.clearTimers();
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

async function check(tape: number[], makeReason: () => unknown): Promise<void> {
  // A `RateLimiter` reads this clock, which fake time leaves alone.
  using _clock = standIn(performance, "now", () => Date.now());
  const outcomes = [];
  for (const reason of [undefined, makeReason()]) {
    using reports = captureReports();
    const kit = new Kit(tape, grow);
    const onUnhandled = () => kit.problems.add("An unhandled rejection");
    process.on("unhandledRejection", onUnhandled);
    try {
      outcomes.push(
        await inFakeTime(() => storage.run("own", () => play(kit, reason))),
      );
      kit.expect(kit.running === 0, "Work started after the end");
      assertEquals([...kit.problems, ...reports.errors], []);
      assertEquals(
        outcomes.at(-1),
        outcomes[0],
        "The reason changed the outcome",
      );
    } catch (cause) {
      throw new Error(`${kit.words.join(" ")}\n${cause}`, { cause });
    } finally {
      process.off("unhandledRejection", onUnhandled);
    }
  }
}

/** Fails with the smallest program that it can find which breaks a rule. */
export async function checkCompositions(
  seed: number,
  runs: number,
): Promise<void> {
  const tapes = fc.array(fc.noBias(fc.nat(9999)), {
    minLength: 200,
    maxLength: 200,
  });
  try {
    await fc.assert(
      fc.asyncProperty(tapes, fc.constantFrom(...REASONS), check),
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
