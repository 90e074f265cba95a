/**
 * The sentence below the table. It says only what the figures show. They cannot
 * show why a call is slow: it may wait for a limit that more calls would share.
 */

import { listValues } from "../_core/list.ts";
import type { Row } from "./_row.ts";
import type { Line, Silence } from "./_stalls.ts";
import { formatDuration } from "./_text.ts";
import type { Timekeeper } from "./_timekeeper.ts";

/** Keeping the event loop from turning for this long is worth mentioning. */
const LONG_TASK_MS = 100;
/** Less computing than this, in total, is not worth mentioning. */
const BRIEF_MS = 20;
/** A stage that works for less than this share of the time holds nobody up. */
const IDLE_SHARE = 0.1;
/** How a stage waits explains the flow's pace only if it does so this much. */
const MAIN_SHARE = 0.5;
/** A concurrent stage is full if it uses this share of its limit on average. */
const FULL_SHARE = 0.85;
/** It has idle slots if it uses less than this share. */
const SPARSE_SHARE = 0.7;

/**
 * In these stages, a slot that runs nothing holds a finished result. A pool's
 * may also wait for a worker to start.
 */
const ORDER_REMEDIES = new Map([
  ["mapConcurrent", "buffer or ordered: false"],
  ["flatMapMerge", "ordered: false"],
  ["flattenMerge", "ordered: false"],
]);

/** Names the bottleneck, and says how it spends its time. */
export function diagnose(
  { stage, row }: Line,
  elapsed: number,
  timekeeper: Timekeeper,
): string {
  if (stage.working <= IDLE_SHARE * elapsed) {
    return "There is no bottleneck: the stages mostly wait.";
  }
  const reason = row.threadTime > row.waitTime
    ? explainComputing(row, timekeeper)
    : explainWaiting(row, elapsed, timekeeper);
  const share = Math.round(100 * stage.working / elapsed);
  return `The bottleneck is ${stage.name}: ${
    reason ?? `it works ${share}% of the time`
  }.`;
}

/** Says which stage seems to hang, and where it is. */
export function explainStall({ stage, row }: Line): string {
  const time = formatDuration(stage.since);
  if (stage.state === "starved") {
    return `The flow waits for ${
      placeOf(row)
    }: it has neither emitted nor ended for ${time}.`;
  }
  const work = stage.running ? "one call" : "one value";
  const waits = listValues(row.members)
    .map(({ facts }) => facts.waitsFor?.() ?? []);
  // Of several collections that share a row, only one may be stuck.
  const cause = waits.length === 1 && waits[0].length > 0
    ? ` It waits for ${waits[0].join(", ")}.`
    : "";
  return `${
    subjectOf(row)
  } may be stuck: it has been working on ${work} for ${time}.${cause}`;
}

/** For a stage that reads an iterator or a stream, which may be idle or stuck. */
export function explainSilence({ row, ms }: Silence): string {
  const time = formatDuration(ms);
  return `${subjectOf(row)} has given no value for ${time}.`;
}

function placeOf({ name, parent }: Row): string {
  return parent ? `${name}, inside ${parent.name}` : name;
}

function subjectOf(row: Row): string {
  return row.parent ? `${placeOf(row)},` : row.name;
}

function explainComputing(
  { threadTime }: Row,
  { longestBusy }: Timekeeper,
): string | undefined {
  if (threadTime < BRIEF_MS) return undefined;
  if (longestBusy < LONG_TASK_MS) return "it keeps the thread busy";
  const time = formatDuration(longestBusy);
  return `it keeps the thread busy, and the event loop did not turn for ${time}`;
}

function explainWaiting(
  row: Row,
  elapsed: number,
  { time }: Timekeeper,
): string | undefined {
  if (row.waitTime < MAIN_SHARE * elapsed) return undefined;
  return explainCalls(row, elapsed) ?? explainInnerFlows(row, elapsed, time) ??
    explainKind(row);
}

/** For a concurrent stage. */
function explainCalls(row: Row, elapsed: number): string | undefined {
  const { concurrency = 1, callTime, waitTime } = row;
  if (concurrency === 1 || !ORDER_REMEDIES.has(row.kind)) return undefined;
  if (callTime / elapsed >= FULL_SHARE * concurrency) {
    return `all ${concurrency} of its calls are nearly always busy`;
  }
  const mean = callTime / waitTime;
  if (mean >= SPARSE_SHARE * concurrency) return undefined;
  const few = `on average only ${mean.toFixed(1)} of its ${
    concurrency < Infinity ? `${concurrency} ` : ""
  }calls run`;
  if (row.isKeyed) {
    if (row.queuedTime < waitTime) return undefined;
    return row.isOrdered
      ? `${few}, while values wait for their key or for earlier results`
      : `${few}, as values with the same key wait for each other`;
  }
  if (!row.isOrdered || concurrency === Infinity) return undefined;
  const remedy = ORDER_REMEDIES.get(row.kind);
  return `${few}, while the rest wait behind a slow one, so set ${remedy}`;
}

/** For a stage in the inner flows of a concurrent stage. */
function explainInnerFlows(
  { parent, memberTime, parentCallTime, waitTime }: Row,
  elapsed: number,
  now: number,
): string | undefined {
  const concurrency = parent?.concurrency ?? 1;
  if (!parent || concurrency === 1) return undefined;
  if (memberTime / elapsed >= FULL_SHARE * concurrency) {
    return `nearly all ${concurrency} inner flows of ${parent.name} wait for it`;
  }
  const hasIdleSlots = parentCallTime / waitTime < SPARSE_SHARE * concurrency;
  const holdsSourceBack =
    (parent.previous?.blockedTime(now) ?? 0) > MAIN_SHARE * elapsed;
  return parent.isOrdered && hasIdleSlots && holdsSourceBack
    ? `the inner flows of ${parent.name} wait behind a slow one, so set ordered: false`
    : undefined;
}

function explainKind({ kind, parent, setsPace }: Row): string | undefined {
  if (setsPace) return "it sets the pace, as it was told to";
  // The inner flows of a stage may run at once, and they share this row.
  if (!parent && (kind === "map" || kind === "onEach")) {
    return "it awaits one call at a time";
  }
  if (kind === "collector") {
    return "the stages wait for what comes after monitor()";
  }
  return undefined;
}
