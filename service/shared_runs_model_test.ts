/** Readers join, leave, resume and cancel at random, on a fake clock. */
import { test } from "node:test";
import { delay, type Flow, flow } from "@coldflow/flow";
import { RunUnavailableError, SharedRuns } from "@coldflow/flow/service";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";

const KEYS = ["a", "b", "c"];

const action = fc.record({
  /** Milliseconds since the action before. With 0, only microtasks pass. */
  after: fc.constantFrom(0, 0, 1, 3, 10),
  microtasks: fc.nat(4),
  kind: fc.constantFrom(
    "share",
    "share",
    "share",
    "resume",
    "resume",
    "cancel",
  ),
  key: fc.constantFrom(...KEYS),
  from: fc.constantFrom(0, 0, 0, 0, 1, 2, 4, "now" as const),
  pace: fc.constantFrom(0, 0, 2, 7),
  leaveAfter: fc.constantFrom(Infinity, Infinity, 0, 1, 4, 12),
  source: fc.record({
    gaps: fc.array(fc.constantFrom(0, 1, 4), { maxLength: 8 }),
    fails: fc.constantFrom(false, false, true),
    cleanup: fc.constantFrom(0, 3, 15),
  }),
});

const scenario = fc.record({
  options: fc.record({
    stopTimeout: fc.constantFrom(0, 5, Infinity),
    keep: fc.constantFrom(0, 8, 1000),
    replay: fc.constantFrom(0, 1, 3, 100),
    maxRuns: fc.constantFrom(1, 2, 100),
  }),
  actions: fc.array(action, { minLength: 10, maxLength: 30 }),
});

type ValueOf<A> = A extends fc.Arbitrary<infer T> ? T : never;
type Action = ValueOf<typeof action>;
type Scenario = ValueOf<typeof scenario>;

/** What one collection of a source really did. */
class Truth {
  emitted = 0;
  endedAt: number | undefined;
  /** A cancel that comes within microtasks of the source's return may still win. */
  mayBeCutLate = false;
  failure: Error | undefined;
  /** The next run of the same key. */
  next: Truth | undefined;
  readonly #signal: AbortSignal;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  /** The reason of its cancellation, or its failure, or `"done"`. */
  get ending(): unknown {
    const { aborted, reason } = this.#signal;
    // A failure aborts the signal too, and is then the reason's cause.
    return aborted && !reason.cause ? reason : this.failure ?? "done";
  }

  noteCancel(): void {
    this.mayBeCutLate ||= this.endedAt === Date.now();
  }
}

interface Value {
  readonly truth: Truth;
  readonly position: number;
}

class Trial {
  readonly truths: Truth[] = [];
  readonly #options: Scenario["options"];
  readonly #runs: SharedRuns<string, Value>;
  readonly #running = new Set<string>();
  /** The latest run of each key whose source has started. */
  readonly #latest = new Map<string, Truth>();
  readonly #thrownToReaders = new Set<unknown>();
  readonly #reported: unknown[] = [];
  /** Broken rules that a source saw. To throw would only fail its run. */
  readonly #faults: string[] = [];

  constructor(options: Scenario["options"]) {
    this.#options = options;
    const onError = (error: unknown) => this.#reported.push(error);
    this.#runs = new SharedRuns({ ...options, onError });
  }

  async play(actions: Action[]): Promise<void> {
    const calls: Promise<unknown>[] = [];
    for (const it of actions) {
      if (it.after > 0) await delay(it.after);
      for (let n = 0; n < it.microtasks; n++) await undefined;
      calls.push(it.kind === "cancel" ? this.#cancel(it.key) : this.#read(it));
      calls.at(-1)!.catch(() => {});
    }
    for (const truth of this.#latest.values()) truth.noteCancel();
    await this.#runs.close();
    assertEquals([...this.#running], []);
    assertEquals(
      KEYS.filter((key) => this.#runs.has(key, { from: "now" })),
      [],
    );
    await Promise.all(calls);

    assertEquals(this.#faults, []);
    const lost = this.truths.flatMap(({ failure }) =>
      failure && !this.#thrownToReaders.has(failure) ? [failure] : []
    );
    assertEquals(this.#reported.map(String).sort(), lost.map(String).sort());
  }

  #source({ key, source }: Action): Flow<Value> {
    return flow(async (ctx) => {
      if (this.#running.has(key)) this.#faults.push("Two runs overlap");
      if (this.#running.add(key).size > this.#options.maxRuns) {
        this.#faults.push("Too many runs");
      }
      const truth = new Truth(ctx.signal);
      const serial = this.truths.push(truth);
      const previous = this.#latest.get(key);
      if (previous) previous.next = truth;
      this.#latest.set(key, truth);
      const cleanUp = async () => {
        if (source.cleanup > 0) await delay(source.cleanup);
        this.#running.delete(key);
        truth.endedAt = Date.now();
        if (source.fails) {
          throw truth.failure = new Error(`Run ${serial} failed`);
        }
      };
      try {
        for (const gap of source.gaps) {
          if (gap > 0) await delay(gap, ctx);
          ctx.signal.throwIfAborted();
          await ctx.emit({ truth, position: truth.emitted++ });
        }
      } finally {
        await cleanUp();
      }
    });
  }

  async #cancel(key: string): Promise<void> {
    const truth = this.#latest.get(key);
    const reason = new Error("Stop");
    truth?.noteCancel();
    const wasRunning = await this.#runs.cancel(key, reason);
    assert(!truth || truth.endedAt !== undefined, "It did not wait");
    if (truth?.ending === reason) assert(wasRunning);
  }

  async #read(it: Action): Promise<void> {
    const { key, from } = it;
    const isThere = this.#runs.has(key, { from });
    const before = this.#latest.get(key);
    const emittedBefore = before?.emitted;
    const reader = it.kind === "share"
      ? this.#runs.share(key, this.#source(it), { from })
      : this.#runs.resume(key, { from });
    const controller = new AbortController();
    const timer = it.leaveAfter === Infinity
      ? undefined
      : setTimeout(() => controller.abort("left"), it.leaveAfter);
    const seen: Value[] = [];
    const ending = await reader.collect((value) => {
      assert(!controller.signal.aborted);
      seen.push(value);
      if (it.pace > 0) return delay(it.pace);
    }, controller).then(() => "done", (error) => error);
    clearTimeout(timer);
    this.#thrownToReaders.add(ending);

    const isRefused = ending instanceof RunUnavailableError;
    if (it.kind === "resume") assertEquals(isRefused, !isThere);
    if (isRefused) return assertEquals(seen, []);
    const startIn = (truth: Truth) =>
      from !== "now" ? from : truth === before ? emittedBefore! : 0;
    if (seen.length === 0) {
      if (it.kind === "share" || ending !== "done") return;
      // It joined the latest run, or one that was waiting for that one's cleanup.
      const fits = (truth: Truth | undefined) =>
        truth?.ending === "done" && truth.emitted === startIn(truth);
      return assert(fits(before) || fits(before?.next), "No run completed");
    }
    const { truth } = seen[0];
    const start = startIn(truth);
    seen.forEach((value, index) => {
      assert(value.truth === truth, "Values of two runs are mixed");
      assertEquals(value.position, start + index);
    });
    if (controller.signal.aborted) {
      return assert(ending === "left" || ending === truth.failure);
    }
    assertEquals(start + seen.length, truth.emitted);
    if (truth.mayBeCutLate && /Stop|operation was cancelled/.test(ending)) {
      return;
    }
    assert(ending === truth.ending, `${ending} is not ${truth.ending}`);
  }
}

test("each reader gets an unbroken part of its run, and then its true ending", async () => {
  const endings = new Set<string>();
  await fc.assert(
    fc.asyncProperty(
      scenario,
      ({ options, actions }) =>
        inFakeTime(async () => {
          const trial = new Trial(options);
          await trial.play(actions);
          for (const { ending } of trial.truths) {
            endings.add(
              (ending as Error).message?.replace(/ \d+/, "") ?? ending,
            );
          }
        }),
    ),
    { seed: 1, numRuns: 2000 },
  );
  assertEquals([...endings].sort(), [
    "Run failed",
    "Stop",
    "The operation was cancelled",
    "The work was cancelled",
    "done",
  ]);
});
