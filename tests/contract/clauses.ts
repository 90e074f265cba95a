/**
 * The contract that every operator, terminal and builder keeps. Each run also
 * checks that nothing is called after an abort, that the collector is never
 * re-entered, and that no work, timer or listener outlives the collection.
 */
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import {
  type Context,
  delay,
  Flow,
  flow,
  take,
  takeUntil,
  timer,
} from "@coldflow/flow";
import { withStorage } from "../support/storage.ts";
import { testRetention } from "./retention.ts";
import {
  call,
  callbacksOf,
  entriesOf,
  isBag,
  rewrite,
  type Row,
  SOURCE,
} from "./row.ts";
import {
  CLEANUP,
  GAP,
  type Plan,
  play,
  playToError,
  REASON,
  Trial,
  watched,
} from "./trial.ts";

const ODD_VALUES = [undefined, null, NaN];
const MANY = Array.from({ length: 1000 }, (_, index) => index);
/** By now, three values are through and all that can wait is waiting. */
const LATE = 500;

const forever = (context: Context) => delay(Infinity, context);
const throwing = (error: unknown) => (): never => {
  throw error;
};

/** Each way for a function to fail, with what it fails with. */
function failures(): [error: unknown, fail: () => unknown][] {
  return [new Error("Broken"), undefined].flatMap((error) => [
    [error, throwing(error)],
    [error, () => delay(3).then(throwing(error))],
  ]);
}

/** A source that has the row's callbacks called. */
function provoking(row: Row): Plan {
  if (row.callsOn === "empty") return { values: [] };
  return row.callsOn === "failure"
    ? { ending: throwing(new Error("Upstream")) }
    : {};
}

/** Values that leave the source still running. */
function fewValues(row: Row): number[] {
  return [1, 2, 3].slice(0, (row.stopsAfter ?? Infinity) - 1);
}

function otherInputsOf(row: Row): string[] {
  return entriesOf(row.args)
    .filter(([, value]) => value instanceof Flow && value !== SOURCE)
    .map(([name]) => name);
}

interface Clause {
  readonly says: string;
  readonly appliesTo?: (row: Row) => boolean;
  check(row: Row): void | Promise<void>;
}

const hasCollector = (row: Row) => row.kind !== "terminal";
const hasCallback = (row: Row) => callbacksOf(row).length > 0;

const CLAUSES: Clause[] = [{
  says: "is cold, starts at once, and keeps collections apart",
  check: (row) =>
    watched(async () => {
      const trial = new Trial(row, row.takesOne ? { values: [1] } : {});
      await delay(LATE);
      assertEquals(trial.started, 0);
      const collecting = trial.collect();
      assert(trial.started > 0, "Nothing started before collect returned");
      const expected = await collecting;
      const overlapping = await Promise.all([trial.collect(), trial.collect()]);
      assertEquals(overlapping, [expected, expected]);
      trial.assertAtRest();
    }),
}, {
  says: "takes undefined, null and NaN as values, and thenables as answers",
  async check(row) {
    const values = row.takesOne ? [undefined] : ODD_VALUES;
    const value = "gives" in row ? row.gives : ODD_VALUES;
    for (const isAsync of [false, true]) {
      const { outcome } = await play(row, { values, isAsync });
      assertEquals(outcome, { value });
    }
  },
}, {
  says: "starts nothing when already aborted",
  async check(row) {
    assertEquals((await playToError(row, { abortAt: 0 }, REASON)).started, 0);
  },
}, {
  says: "passes an abort to a silent source, and rejects with its reason",
  async check(row) {
    for (const values of [[], fewValues(row)]) {
      const plan = { values, ending: forever, abortAt: LATE };
      assert((await playToError(row, plan, REASON)).sourceSawAbort);
    }
  },
}, {
  says: "rejects with the reason when its source ends quietly on an abort",
  async check(row) {
    await playToError(row, { isQuiet: true, abortAt: LATE }, REASON);
  },
}, {
  says: "delivers nothing after an abort, even from a source that ignores it",
  async check(row) {
    // Before a value, inside its callback, and while the collector has it.
    for (const abortAt of [GAP - 1, GAP + 1, GAP + 4, 2 * GAP + 1]) {
      await playToError(row, {
        values: MANY,
        burst: 3,
        isDeaf: true,
        isAsync: true,
        collector: () => delay(7),
        abortAt,
      }, REASON);
    }
  },
}, {
  says: "stops at once when its collector aborts",
  appliesTo: hasCollector,
  async check(row) {
    const collector = (trial: Trial) => trial.abort();
    const plan = { values: MANY, burst: 10, collector };
    assertEquals((await playToError(row, plan, REASON)).delivered, 1);
  },
}, {
  says: "closes its source on an early stop",
  appliesTo: (row) => hasCollector(row) || row.stopsAfter !== undefined,
  async check(row) {
    for (const isAsync of [false, true]) {
      const plan = { values: MANY, downstream: take(2), isAsync };
      const { trial, outcome } = await play(row, plan);
      if (hasCollector(row)) {
        assert("value" in outcome, "An early stop is not an error");
        assertEquals(trial.delivered, 2);
      } else assertEquals(trial.read, row.stopsAfter);
      assert(trial.read < 10, `It went on to read ${trial.read} values`);
    }
  },
}, {
  says: "rejects with its collector's failure, and delivers no more",
  appliesTo: hasCollector,
  async check(row) {
    for (const [error, collector] of failures()) {
      const plan = { values: MANY, burst: 3, collector };
      assertEquals((await playToError(row, plan, error)).delivered, 1);
    }
  },
}, {
  says: "rejects with its source's failure",
  async check(row) {
    // An AbortError is a failure too, when nothing has been aborted.
    const foreign = new DOMException("Not ours", "AbortError");
    for (const error of [new Error("Upstream"), undefined, foreign]) {
      for (const values of [[], fewValues(row)]) {
        await playToError(row, { values, ending: throwing(error) }, error);
      }
    }
  },
}, {
  says: "rejects with the failure of another input",
  appliesTo: (row) => otherInputsOf(row).length > 0,
  async check(row) {
    for (const name of otherInputsOf(row)) {
      for (const [error, fail] of failures()) {
        await playToError(row, { replace: { [name]: flow(fail) } }, error);
      }
    }
  },
}, {
  says: "rejects with what a callback throws or rejects with",
  appliesTo: hasCallback,
  async check(row) {
    for (const name of callbacksOf(row)) {
      for (const [error, fail] of failures()) {
        const plan = { ...provoking(row), replace: { [name]: fail } };
        await playToError(row, plan, error);
      }
    }
  },
}, {
  says: "aborts a waiting callback, and awaits its cleanup, failed or not",
  appliesTo: hasCallback,
  async check(row) {
    for (const name of callbacksOf(row)) {
      for (const error of [REASON, new Error("Cleanup")]) {
        const wait = (...args: unknown[]) =>
          forever({ ...args.at(-1) as Context })
            .catch(() => delay(3 * CLEANUP))
            .then(throwing(error));
        const { values = [1, 2], ending } = provoking(row);
        await playToError(row, {
          // A second value would cancel the first call of a `…Latest` step.
          values: /Latest$/.test(row.subject.name) ? [1] : values,
          ending,
          replace: { [name]: wait },
          abortAt: LATE,
        }, error);
      }
    }
  },
}, {
  says: "never hides a failure of its source's cleanup",
  async check(row) {
    const error = new Error("Cleanup");
    const cleanup = throwing(error);
    await playToError(row, { cleanup }, error);
    const aborted = { values: [], ending: forever, abortAt: LATE };
    await playToError(row, { ...aborted, cleanup }, error);
    if (!hasCollector(row)) return;
    const endless = { values: MANY, cleanup };
    await playToError(row, { ...endless, downstream: take(2) }, error);
    const first: Error & { suppressed?: unknown } = new Error("Collector");
    const collector = (trial: Trial) => trial.read > 0 && throwing(first)();
    await playToError(row, { ...endless, collector }, first);
    assertEquals(first.suppressed, [error]);
  },
}, {
  says: "takes any reason for an abort, and never for a failure",
  async check(row) {
    for (const reason of ["text", 0, null]) {
      const plan = { values: [], ending: forever, abortAt: LATE, reason };
      await playToError(row, plan, reason);
    }
    if (!hasCollector(row)) return;
    // The source has failed, and the collector is still busy when the abort comes.
    const error: Error & { suppressed?: unknown } = new Error("Cleanup");
    await playToError(row, {
      values: MANY,
      cleanup: throwing(error),
      downstream: takeUntil(timer(10 * GAP + 1)),
      collector: (trial, context) => trial.read > 0 && forever(context),
      abortAt: LATE,
    }, error);
    assertEquals(error.suppressed, undefined);
  },
}, {
  says: "runs in the async context of its collection",
  check: (row) =>
    withStorage((storage) =>
      watched(async () => {
        const seen = new Set<unknown>();
        const onCall = () => void seen.add(storage.getStore());
        const plan = { ...provoking(row), isAsync: true, onCall };
        const trial = storage.run("builder", () => new Trial(row, plan));
        for (const name of ["a", "b"]) {
          await storage.run(name, trial.collect).catch(() => {});
          assertEquals([...seen], [name]);
          seen.clear();
        }
      })
    ),
}, {
  says: "leaves no timer behind, however it ends",
  async check(row) {
    const endings: Plan[] = [
      {},
      { ending: throwing(new Error("Upstream")) },
      { abortAt: GAP + 1 },
      { downstream: take(1) },
      { collector: throwing(new Error("Collector")) },
    ];
    // A slow cleanup would outlast a forgotten timer, and so hide it.
    for (const ending of endings) {
      await play(row, { ...ending, cleanupTime: 0 });
    }
  },
}, {
  says: "waits for a slow collector, one value at a time",
  appliesTo: hasCollector,
  async check(row) {
    for (const isAsync of [false, true]) {
      const { trial, outcome } = await play(row, {
        values: MANY.slice(0, 8),
        burst: 2,
        isAsync,
        collector: () => delay(GAP + 7).then(() => "ignored"),
      });
      assert("value" in outcome && trial.delivered > 0);
    }
  },
}, {
  says: "lets nothing pile up behind a stalled consumer",
  appliesTo: (row) => hasCollector(row) || hasCallback(row),
  async check(row) {
    const { reads = 1, keeps } = row;
    const stall = () => delay(10 * LATE);
    const flood = { values: MANY, burst: 100 };
    if (keeps !== undefined) {
      const collector = (trial: Trial) => trial.delivered === 1 && stall();
      const { delivered } = (await play(row, { ...flood, collector })).trial;
      return assert(delivered <= keeps, `It kept ${delivered} values`);
    }
    const consumer = hasCollector(row)
      ? { collector: stall }
      : { replace: { [callbacksOf(row)[0]]: stall } };
    const plan = { ...flood, ...consumer, abortAt: LATE };
    const { read } = await playToError(row, plan, REASON);
    assert(read <= reads, `It read ${read} values`);
  },
}, {
  says: "refuses a bad argument by name, at once",
  appliesTo: (row) => !hasCollector(row) || entriesOf(row.args).length > 0,
  check(row) {
    const args = hasCollector(row)
      ? row.args
      : { ...row.args, options: { signal: new AbortController().signal } };
    for (const [name, good] of entriesOf(args)) {
      for (const [bad, shown, Kind] of mistakesFor(good)) {
        const wrong = rewrite(args, (key, value) => key === name ? bad : value);
        const { message } = assertThrows(() => call(row, wrong), Kind);
        assertStringIncludes(message, `${row.subject.name}: `);
        const argument = row.isVariadic ? "each input" : name;
        assertStringIncludes(message, `${argument} must be `);
        assertStringIncludes(message, `received ${shown}`);
      }
    }
  },
}];

type Mistake = [value: unknown, shown: string, Kind: new () => Error];

function mistakesFor(good: unknown): Mistake[] {
  if (typeof good === "number") {
    return [
      [-1, "-1", RangeError],
      [NaN, "NaN", RangeError],
      ["1", '"1"', TypeError],
    ];
  }
  if (typeof good === "string") {
    return [["bad", '"bad"', RangeError], [1, "1", TypeError]];
  }
  if (good instanceof Flow) return [[[1], "an object", TypeError]];
  if (good instanceof AbortSignal) return [["bad", '"bad"', TypeError]];
  // The rest are values of the caller's own, such as an initial total.
  return isBag(good) || ["function", "boolean"].includes(typeof good)
    ? [["bad", '"bad"', TypeError], [null, "null", TypeError]]
    : [];
}

/** Registers a test for each clause that applies to each row. */
export function testContract(rows: readonly Row[]): void {
  testRetention(rows);
  for (const row of rows) {
    const name = `${row.subject.name}(${row.form ?? ""})`;
    for (const { says, appliesTo, check } of CLAUSES) {
      if (appliesTo?.(row) ?? true) test(`${name} ${says}`, () => check(row));
    }
  }
}
