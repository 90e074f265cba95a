import type { Row } from "./_row.ts";
import type { StageReport } from "./types.ts";

/** A wait is a stall once it has lasted this long, and ten times as long as usual. */
const STALL_MS = 2000;

/** A row, and its figures in one report. */
export interface Line {
  readonly stage: StageReport;
  readonly row: Row;
  /** Whether it waits for an iterator, a stream or a timer, or is an idle notifier. */
  readonly isWaiting: boolean;
}

/**
 * The stages that seem to hang. Those that were given a value come first, since
 * a source may only have nothing to emit. Otherwise, the oldest stall is first.
 */
export function findStalls(lines: readonly Line[], now: number): Line[] {
  const all = [...lines].sort((a, b) => b.stage.since - a.stage.since);
  const stuck = all.filter((it) => seemsStuck(it, now));
  const suspects = [
    ...stuck.filter(({ row }) => row.previous),
    ...stuck.filter(({ row }) => !row.previous && !isInput(row)),
  ];
  if (suspects.length > 0 || !hasStopped(lines.at(-1)!.stage)) return suspects;
  // One input of several may be quiet for ever, so it counts only now.
  const inputs = stuck.filter(({ row }) => row.isAwaited);
  return inputs.length > 0 ? inputs : all.filter(isSilentInnerSource);
}

/** A stage that reads an iterator or a stream, and has given no value for `ms`. */
export interface Silence {
  readonly row: Row;
  readonly ms: number;
}

/** The longest silence that the flow waits for, if any is long. */
export function findSilence(
  lines: readonly Line[],
  now: number,
): Silence | undefined {
  return lines
    .filter(({ row, isWaiting }) => isWaiting && !row.setsPace && row.isAwaited)
    // Other inner flows that share the row may have given a value meanwhile.
    .map(({ stage, row }) => ({
      row,
      ms: Math.min(stage.since, now - row.unblockedAt),
    }))
    .sort((a, b) => b.ms - a.ms)
    .find(({ ms }) => ms >= STALL_MS);
}

/** Whether the row belongs to an input of a stage such as `merge`. */
function isInput({ parent }: Row): boolean {
  return parent !== undefined &&
    (parent.hasFixedInputs || !parent.previous && isInput(parent));
}

function isUnusual(ms: number, usual: number): boolean {
  return ms >= Math.max(STALL_MS, 10 * usual);
}

function seemsStuck({ stage, row }: Line, now: number): boolean {
  if (stage.state !== "working") return false;
  // A notifier's first value may well take as long as the flow runs.
  if (row.isBeside && row.values === 0) return false;
  if (!stage.running) {
    // A filter works for each value that it gets, and a generator for each that it emits.
    const count = Math.max(1, row.values, (row.previous?.values ?? 0) - 1);
    return isUnusual(stage.since, row.finishedWorkTime / count);
  }
  if (row.finishedCalls > 0) {
    return isUnusual(stage.since, row.finishedCallTime / row.finishedCalls);
  }
  // Calls that emit as they go need not ever end.
  return isUnusual(Math.min(stage.since, now - row.unblockedAt), 0);
}

/** Whether values have stopped coming to the collector. */
function hasStopped({ state, since, starved, values }: StageReport): boolean {
  const usual = values > 0 ? (starved - since) / values : 0;
  return state === "starved" && isUnusual(since, usual);
}

function isSilentInnerSource({ stage, row }: Line): boolean {
  return stage.state === "starved" && stage.since >= STALL_MS &&
    row.depth > 0 && !row.previous && row.waitsForEvents && row.isAwaited;
}
