import { formatDuration } from "./_text.ts";
import type { MonitorReport, StageReport } from "./types.ts";

/** What is known of the bottleneck beyond its row in the report. */
export interface Evidence {
  /** The public function that made the stage. */
  readonly kind: string;
  readonly concurrency: number | undefined;
  readonly isOrdered: boolean;
  /** Whether most of its work is computing, and not waiting. */
  readonly holdsThread: boolean;
  /** How many calls it runs on average while it works. */
  readonly meanCalls: number;
  /** The longest time for which the flow has kept the event loop from turning. */
  readonly longestBusy: number;
}

/** A stage may be stuck once it has worked this long, and ten times as long as usual. */
const STUCK_MS = 2000;
/** Keeping the event loop from turning for this long is worth mentioning. */
const LONG_TASK_MS = 100;
/** A stage that works for less than this share of the time holds nobody up. */
const IDLE_SHARE = 0.1;

/** One sentence that names the bottleneck, and the remedy if the figures show it. */
export function diagnose(report: MonitorReport, evidence: Evidence): string {
  const { bottleneck, elapsed, stages } = report;
  const stuck = stages.filter(seemsStuck).sort((a, b) => b.since - a.since)[0];
  if (stuck) {
    const work = stuck.running ? "one call" : "one value";
    return `The bottleneck now is ${stuck.name}: it has been working on ${work} for ${
      formatDuration(stuck.since)
    }, and may be stuck.`;
  }
  if (bottleneck.working <= IDLE_SHARE * elapsed) {
    return `There is no bottleneck: even the busiest stage, ${bottleneck.name}, mostly waits for input or has a free slot.`;
  }
  return `The bottleneck is ${bottleneck.name}: ${explain(report, evidence)}.`;
}

function seemsStuck({ state, since, working, values }: StageReport): boolean {
  const usual = values > 0 ? Math.max(0, working - since) / values : 0;
  return state === "working" && since >= Math.max(STUCK_MS, 10 * usual);
}

function explain(report: MonitorReport, evidence: Evidence): string {
  const { kind, concurrency = 1, meanCalls, longestBusy } = evidence;
  if (evidence.holdsThread) {
    return longestBusy < LONG_TASK_MS
      ? "it keeps the thread busy, so make it cheaper or move it to a WorkerPool"
      : `it keeps the thread busy, and the event loop did not turn for ${
        formatDuration(longestBusy)
      }, so add yieldEvery({ ms: 10 }) or move the work to a WorkerPool`;
  }
  if (evidence.isOrdered && meanCalls < 0.7 * concurrency) {
    return `on average only ${
      meanCalls.toFixed(1)
    } of its ${concurrency} calls run, while the rest wait behind a slow one, so set buffer or ordered: false`;
  }
  if (concurrency > 1) {
    return `all ${concurrency} of its calls are nearly always busy`;
  }
  if (kind === "map" || kind === "onEach") {
    return "it awaits one call at a time, and mapConcurrent would overlap them";
  }
  if (kind === "collector") {
    return "the stages wait for what comes after monitor()";
  }
  const share = Math.round(100 * report.bottleneck.working / report.elapsed);
  return `it works ${share}% of the time`;
}
