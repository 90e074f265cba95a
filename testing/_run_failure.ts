/** The messages of `testCancellation`. */
import { type CallSite, userFramesOf } from "./_call_site.ts";
import { formatMs } from "./_points.ts";
import type { Wait } from "./_tracing_clock.ts";

const MAX_WAITS = 5;
const MAX_EARLIER_FRAMES = 3;
/** How many timers back to look for earlier frames. */
const MAX_EARLIER_SITES = 200;

/** The state of a run at the moment of its cancellation. */
export interface Snapshot {
  readonly time: number;
  readonly point: string;
  /** The names of the waits that were given the context. */
  readonly waitingFor: string[];
  readonly open: Wait[];
  readonly justEnded: Wait[];
}

/** The error for a failed run. The first of `errors` is its `cause`. */
export function runFailure(
  problem: string,
  details: string[],
  cancellation: Snapshot | undefined,
  errors: unknown[],
): Error {
  const lines = [
    `The block ${problem}.`,
    ...errors.flatMap(describeError),
    ...details,
    ...cancellation
      ? describeCancellation(cancellation)
      : ["This run was not cancelled."],
  ];
  return new Error(
    lines.join("\n"),
    errors.length > 0 ? { cause: errors[0] } : {},
  );
}

function describeCancellation(
  { point, waitingFor, open, justEnded }: Snapshot,
): string[] {
  return [
    `It was cancelled ${point}.`,
    ...waitingFor.length > 0
      ? [`It was then waiting for: ${waitingFor.join(", ")}.`]
      : [],
    ...describeWaits("This wait had just ended:", justEnded),
    ...describeWaits("These waits were open then:", open),
  ];
}

function describeError(error: unknown): string[] {
  try {
    const frames = userFramesOf(error).map((frame) => `    ${frame}`);
    return [`  ${String(error)}`, ...frames];
  } catch {
    return ["  an error that cannot be printed"];
  }
}

/** The lines of a message that list `waits`, each with the code that started it. */
export function describeWaits(heading: string, waits: Wait[]): string[] {
  // A `delay` is both a timer and a promise, and a loop starts many equal waits.
  const byPlace = new Map<string, string[]>();
  for (const wait of waits) {
    const frames = wait.site.userFrames;
    const earlier = earlierFrames(wait.site, frames);
    const key = frames[0] ?? earlier[0] ?? "";
    if (byPlace.has(key)) continue;
    byPlace.set(key, [
      `  ${nameOf(wait)}`,
      ...frames.map((frame) => `    ${frame}`),
      ...earlier.length > 0 ? ["    after earlier waits"] : [],
      ...earlier.map((frame) => `      ${frame}`),
    ]);
  }
  if (byPlace.size === 0) return [];
  const more = byPlace.size - MAX_WAITS;
  return [
    heading,
    ...[...byPlace.values()].slice(0, MAX_WAITS).flat(),
    ...more > 0 ? [`  and ${more} more`] : [],
  ];
}

function nameOf({ site, timer }: Wait): string {
  const called = site.calledFunction;
  if (!timer) return called ? `${called}()` : "a promise";
  const name = `a ${timer.kind} of ${formatMs(timer.ms)}`;
  return called ? `${name}, in ${called}()` : name;
}

/**
 * A stack ends at the timer that resumed the code. The stacks of earlier timers
 * show the rest, such as the terminal that started an `interval`.
 */
function earlierFrames(site: CallSite, shown: string[]): string[] {
  const lineOf = (frame: string): string =>
    /[^\s(@]+:\d+(?=:\d+\)?$)/.exec(frame)?.[0] ?? frame;
  const seen = new Set(shown.map(lineOf));
  const frames: string[] = [];
  let earlier = site.previous;
  for (let i = 0; earlier && i < MAX_EARLIER_SITES; i++) {
    for (const frame of earlier.userFrames) {
      if (seen.has(lineOf(frame))) continue;
      seen.add(lineOf(frame));
      if (frames.push(frame) === MAX_EARLIER_FRAMES) return frames;
    }
    earlier = earlier.previous;
  }
  return frames;
}
