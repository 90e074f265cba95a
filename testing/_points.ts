/** The points at which `testCancellation` can cancel a run. */

/** An event is the start of the block, which is event 0, or a timer that fires. */
export interface Point {
  readonly event: number;
  /** How many microtasks run between the event and the cancellation. */
  readonly microtasks: number | "all";
}

/** What followed one event of the first run. */
export interface EventRecord {
  readonly microtasks: number;
  /** Whether the block was still waiting when they had all run. */
  readonly isFollowedByWait: boolean;
}

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/**
 * Every point, or an even sample of `max` of them. Waits come first, because a
 * failure during one is the easiest to understand.
 */
export function choosePoints(events: EventRecord[], max: number): Point[] {
  const all: Point[] = [];
  events.forEach(({ microtasks, isFollowedByWait }, event) => {
    for (let n = 0; n < microtasks; n++) all.push({ event, microtasks: n });
    if (isFollowedByWait) all.push({ event, microtasks: "all" });
  });
  const chosen = all.length > max ? sample(all, max) : all;
  return [
    ...chosen.filter((point) => point.microtasks === "all"),
    ...chosen.filter((point) => point.microtasks !== "all"),
  ];
}

/**
 * Takes one item from each of `count` equal parts. Its place in the part varies,
 * or the sample could hit the same place in every round of a loop.
 */
function sample<T>(items: T[], count: number): T[] {
  const startOf = (part: number): number =>
    Math.floor(part * items.length / count);
  return Array.from({ length: count }, (_, part) => {
    const size = startOf(part + 1) - startOf(part);
    return items[startOf(part) + Math.floor(part * GOLDEN_RATIO % 1 * size)];
  });
}

/** Words such as "2 microtasks after the start". `time` is in virtual ms. */
export function describePoint(
  { event, microtasks }: Point,
  time: number,
): string {
  const origin = event === 0 ? "the start" : `timer ${event}`;
  const place = microtasks === "all"
    ? "during the wait that follows"
    : `${microtasks} microtask${microtasks === 1 ? "" : "s"} after`;
  return `at ${formatMs(time)}, ${place} ${origin}`;
}

export function formatMs(ms: number): string {
  return `${Number(ms.toFixed(3))} ms`;
}
