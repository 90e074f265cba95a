import { listValues } from "../_core/list.ts";
import { diagnose, explainSilence, explainStall } from "./_diagnosis.ts";
import type { Activity, Row } from "./_row.ts";
import { findSilence, findStalls, type Line } from "./_stalls.ts";
import { formatTable } from "./_table.ts";
import type { Timekeeper } from "./_timekeeper.ts";
import type { MonitorReport } from "./types.ts";

/** A row shows the first of these states that any of its members is in. */
const STATES = ["working", "waiting", "blocked", "starved"] as const;

/** Takes a snapshot of the rows that end in `collector`. */
export function createReport(
  collector: Row,
  timekeeper: Timekeeper,
  done: boolean,
): MonitorReport {
  const lines = collector.flatten()
    .map((row) => describeRow(row, timekeeper, done));
  const stages = lines.map(({ stage }) => stage);
  const bottleneck = stages.reduce((a, b) => b.working > a.working ? b : a);
  const elapsed = timekeeper.time - timekeeper.startedAt;
  const report = { done, elapsed, stages, bottleneck };

  const stalls = findStalls(lines, timekeeper.time);
  const silence = findSilence(lines, timekeeper.time);
  let sentence: string;
  if (stalls.length > 0) sentence = explainStall(stalls[0]);
  else if (silence) sentence = explainSilence(silence);
  else {sentence = diagnose(
      lines[stages.indexOf(bottleneck)],
      elapsed,
      timekeeper,
    );}

  // The rows go on changing, and a report that is kept must not keep them.
  const stalled = stalls.map(({ stage }) => stage);
  const waiting = lines.filter((it) => it.isWaiting).map(({ stage }) => stage);
  // It is not enumerable, so that the report can be cloned and compared.
  return Object.defineProperty(report, "toString", {
    value: () => formatTable(report, { stalled, waiting }, sentence),
  });
}

function describeRow(
  row: Row,
  timekeeper: Timekeeper,
  done: boolean,
): Line {
  const now = timekeeper.time;
  const members = listValues(row.members);
  // A stage of the pipe may have yet to start, as behind a slow `onStart`.
  const mayStart = !done && row.depth === 0 && row.startedAt === undefined;
  const state: Activity =
    STATES.find((it) => members.some(({ state }) => state === it)) ??
      (mayStart ? "starved" : "done");
  let stateStart = row.startedAt === undefined
    ? timekeeper.startedAt
    : row.endedAt;
  if (members.length > 0) {
    stateStart = members.filter((member) => member.state === state)
      .reduce((start, member) => Math.min(start, member.stateStart), now);
  }

  const end = state === "done" && row.startedAt !== undefined
    ? row.endedAt
    : now;
  const working = row.threadTime + row.waitTime;
  const blocked = Math.max(0, row.blockedTime(now));
  const lifetime = end -
    (row.depth === 0 ? timekeeper.startedAt : row.startedAt ?? end);
  const isWaiting = state === "waiting" ||
    state === "working" && !row.previous && row.isBeside;
  const stage = {
    name: row.name,
    depth: row.depth,
    values: row.kind === "collector" ? row.previous!.values : row.values,
    working,
    starved: Math.max(0, lifetime - working - blocked),
    blocked,
    state: isWaiting ? "starved" as const : state,
    since: now - stateStart,
    ...row.isConcurrent && { running: row.total("running") },
    ...row.holdsValues && { queued: row.total("queued") },
  };
  return { stage, row, isWaiting };
}
