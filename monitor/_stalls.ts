import type { Row } from "./_row.ts";
import type { StageReport } from "./types.ts";

/** A wait is a stall once it has lasted this long, and ten times as long as usual. */
const STALL_MS = 2000;

/** A stage that seems to hang. */
export interface Stall {
  readonly stage: StageReport;
  readonly row: Row;
}

/**
 * The stages that seem to hang, the oldest stall first. `rows` has the row of
 * each stage. If none is stuck in its work, the flow may wait for a silent source.
 */
export function findStalls(
  stages: readonly StageReport[],
  rows: readonly Row[],
  now: number,
): Stall[] {
  const all = stages.map((stage, index) => ({ stage, row: rows[index] }))
    .sort((a, b) => b.stage.since - a.stage.since);
  const stuck = all.filter((it) => seemsStuck(it, now));
  if (stuck.length > 0 || !hasStopped(stages.at(-1)!)) return stuck;
  return all.filter(isSilentInnerSource);
}

function isUnusual(ms: number, usual: number): boolean {
  return ms >= Math.max(STALL_MS, 10 * usual);
}

function seemsStuck({ stage, row }: Stall, now: number): boolean {
  if (stage.state !== "working" || row.setsPace) return false;
  if (!stage.running) {
    const count = row.values || row.previous?.values || 1;
    return isUnusual(stage.since, row.finishedWorkTime / count);
  }
  if (row.finishedCalls > 0) {
    return isUnusual(stage.since, row.finishedCallTime / row.finishedCalls);
  }
  // Calls that emit as they go, such as generators, need not ever end.
  return isUnusual(Math.min(stage.since, now - row.unblockedAt), 0);
}

/** Whether values have stopped coming to the collector. */
function hasStopped({ state, since, starved, values }: StageReport): boolean {
  const usual = values > 0 ? (starved - since) / values : 0;
  return state === "starved" && isUnusual(since, usual);
}

function isSilentInnerSource({ stage, row }: Stall): boolean {
  return stage.state === "starved" && stage.since >= STALL_MS &&
    row.depth > 0 && !row.previous && row.waitsForEvents && row.isAwaited;
}
