import { listValues } from "../_core/list.ts";
import { diagnose, explainStall } from "./_diagnosis.ts";
import type { Row } from "./_row.ts";
import { findStalls } from "./_stalls.ts";
import { formatTable } from "./_table.ts";
import type { Timekeeper } from "./_timekeeper.ts";
import type { MonitorReport, StageReport } from "./types.ts";

/** A row shows the first of these states that any of its members is in. */
const STATES = ["working", "blocked", "starved"] as const;

/** Takes a snapshot of the rows that end in `collector`. */
export function createReport(
  collector: Row,
  timekeeper: Timekeeper,
  done: boolean,
): MonitorReport {
  const rows = collector.flatten();
  const stages = rows.map((row) => describeRow(row, timekeeper, done));
  const bottleneck = stages.reduce((a, b) => b.working > a.working ? b : a);
  const elapsed = timekeeper.time - timekeeper.startedAt;
  const report = { done, elapsed, stages, bottleneck };

  const stalls = findStalls(stages, rows, timekeeper.time);
  const stalled = stalls.map(({ stage }) => stage);
  const sentence = stalls.length > 0
    ? explainStall(stalls[0])
    : diagnose(report, rows, timekeeper);
  // It is not enumerable, so that the report can be cloned and compared.
  return Object.defineProperty(report, "toString", {
    value: () => formatTable(report, stalled, sentence),
  });
}

function describeRow(
  row: Row,
  timekeeper: Timekeeper,
  done: boolean,
): StageReport {
  const now = timekeeper.time;
  const members = listValues(row.members);
  // A stage of the pipe may have yet to start, as behind a slow `onStart`.
  const mayStart = !done && row.depth === 0 && row.startedAt === undefined;
  const state =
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
  const total = (fact: "running" | "queued"): number =>
    members.reduce((sum, { facts }) => sum + (facts[fact]?.() ?? 0), 0);
  return {
    name: row.name,
    depth: row.depth,
    values: row.kind === "collector" ? row.previous!.values : row.values,
    working,
    starved: Math.max(0, lifetime - working - blocked),
    blocked,
    state,
    since: now - stateStart,
    ...row.isConcurrent && { running: total("running") },
    ...row.holdsValues && { queued: total("queued") },
  };
}
