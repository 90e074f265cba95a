import type { Row } from "./_row.ts";
import type { Stall } from "./_stalls.ts";
import { formatDuration } from "./_text.ts";
import type { Timekeeper } from "./_timekeeper.ts";
import type { MonitorReport } from "./types.ts";

/** Keeping the event loop from turning for this long is worth mentioning. */
const LONG_TASK_MS = 100;
/** Less computing than this, in total, is not worth a remedy. */
const BRIEF_MS = 20;
/** A stage that works for less than this share of the time holds nobody up. */
const IDLE_SHARE = 0.1;
/** A concurrent stage is full if it uses this share of its limit on average. */
const FULL_SHARE = 0.7;

/**
 * One sentence that names the bottleneck, and the remedy if the figures show it.
 * `rows` has the row of each of the report's stages.
 */
export function diagnose(
  report: MonitorReport,
  rows: readonly Row[],
  timekeeper: Timekeeper,
): string {
  const { bottleneck, elapsed, stages } = report;
  if (bottleneck.working <= IDLE_SHARE * elapsed) {
    return "There is no bottleneck: the stages mostly wait for input or have a free slot.";
  }
  const row = rows[stages.indexOf(bottleneck)];
  const reason = row.threadTime > row.waitTime
    ? explainComputing(row, timekeeper)
    : explainCalls(row) ?? explainInnerFlows(row, timekeeper) ??
      explainKind(row);
  const share = Math.round(100 * bottleneck.working / elapsed);
  return `The bottleneck is ${bottleneck.name}: ${
    reason ?? `it works ${share}% of the time`
  }.`;
}

/** One sentence that says which stage seems to hang, and where it is. */
export function explainStall({ stage, row }: Stall): string {
  const place = row.parent && `${row.name}, inside ${row.parent.name}`;
  const time = formatDuration(stage.since);
  if (stage.state === "starved") {
    return `The flow waits for ${place}: it has neither emitted nor ended for ${time}.`;
  }
  const subject = place ? `${place},` : row.name;
  const work = stage.running ? "one call" : "one value";
  return `${subject} may be stuck: it has been working on ${work} for ${time}.`;
}

function explainComputing(
  { threadTime, kind }: Row,
  { longestBusy }: Timekeeper,
): string | undefined {
  if (threadTime < BRIEF_MS) return undefined;
  if (kind.startsWith("pool.")) {
    return "passing its values between threads takes the time";
  }
  return longestBusy < LONG_TASK_MS
    ? "it keeps the thread busy, so make it cheaper or move it to a WorkerPool"
    : `it keeps the thread busy, and the event loop did not turn for ${
      formatDuration(longestBusy)
    }, so add yieldEvery({ ms: 10 }) or move the work to a WorkerPool`;
}

/** For a concurrent stage. */
function explainCalls(row: Row): string | undefined {
  const { concurrency = 1 } = row;
  if (concurrency === 1) return undefined;
  const mean = row.callTime / row.waitTime;
  if (mean >= FULL_SHARE * concurrency || !(row.isKeyed || row.isOrdered)) {
    return `all ${concurrency} of its calls are nearly always busy`;
  }
  const few = `on average only ${mean.toFixed(1)} of its ${
    concurrency < Infinity ? `${concurrency} ` : ""
  }calls run`;
  if (row.isKeyed) {
    return `${few}, as values with the same key wait for each other${
      row.isOrdered ? ", and results for earlier ones" : ""
    }`;
  }
  const buffer = row.kind === "mapConcurrent" ? "buffer or " : "";
  return `${few}, while the rest wait behind a slow one, so set ${buffer}ordered: false`;
}

/** For a stage in the inner flows of a concurrent stage. */
function explainInnerFlows(row: Row, { time }: Timekeeper): string | undefined {
  const { parent, memberTime, waitTime } = row;
  const concurrency = parent?.concurrency ?? 1;
  if (!parent || concurrency === 1) return undefined;
  if (memberTime / waitTime >= FULL_SHARE * concurrency) {
    return `nearly all ${concurrency} inner flows of ${parent.name} wait for it, so raise that concurrency`;
  }
  const holdsSourceBack =
    (parent.previous?.blockedTime(time) ?? 0) > waitTime / 2;
  return parent.isOrdered && holdsSourceBack
    ? `the inner flows of ${parent.name} wait behind a slow one, so set ordered: false`
    : undefined;
}

function explainKind({ kind, setsPace }: Row): string | undefined {
  if (setsPace) return "it sets the pace, as it was told to";
  if (kind === "map" || kind === "onEach") {
    return "it awaits one call at a time, and mapConcurrent would overlap them";
  }
  if (kind === "collector") {
    return "the stages wait for what comes after monitor()";
  }
  return undefined;
}
