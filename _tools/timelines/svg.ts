/** Draws recorded lanes. */
import type { Lane, Run } from "./recorder.ts";

const WIDTH = 760;
const LEFT = 116;
const TOP = 68;
const ROW = 42;
const DURATION = 1000;
const PIXELS_PER_MS = 0.6;

// The picture has its own background, so it can be read on a page whose theme
// is not the one that the browser reports.
const STYLE = `
svg { --paper: #fff; --ink: #1f2430; --soft: #5b6472; --grid: #e1e4ea; --bar: #e9e0fb; --edge: #7547c9; --red: #d02b35; --wait: #e09a13 }
@media (prefers-color-scheme: dark) { svg { --paper: #14181f; --ink: #e8ebf0; --soft: #9ba5b4; --grid: #2b323d; --bar: #352759; --edge: #ab8bec; --red: #ff7078 } }
text { font: 12px ui-monospace, Menlo, Consolas, monospace; fill: var(--soft); text-anchor: middle }
path { fill: none; stroke: var(--soft); stroke-width: 2 }
.card { fill: var(--paper); stroke: var(--grid) }
.caption { font-size: 14px; fill: var(--ink); text-anchor: start }
.label { fill: var(--ink); text-anchor: end }
.grid { stroke: var(--grid); stroke-width: 1 }
.wait { stroke: var(--wait); stroke-width: 6 }
.cancelled { stroke: var(--ink) }
.failed { fill: var(--red); stroke: none }
.work { fill: var(--bar); stroke: var(--edge) }
.job { fill: var(--ink) }
.input { fill: #2268c8 }
.inner { fill: #7547c9 }
.output { fill: #17794a }
.value { fill: #fff; font-weight: bold }
`;

function x(ms: number): number {
  if (ms > DURATION) throw new RangeError(`${ms} ms is off the time axis`);
  return Math.round(LEFT + ms * PIXELS_PER_MS);
}

function text(kind: string, x: number, y: number, content: string): string {
  const escaped = content.replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);
  return `<text class="${kind}" x="${x}" y="${y + 4}">${escaped}</text>`;
}

function path(kind: string, steps: string): string {
  return `<path class="${kind}" d="${steps}"/>`;
}

function box(kind: string, x: number, y: number, width: number, rx: number) {
  const top = y - 11;
  return `<rect class="${kind}" x="${x}" y="${top}" width="${width}" height="22" rx="${rx}"/>`;
}

function endMark(ending: Run["ending"], x: number, y: number): string {
  const steps = {
    completed: `M${x} ${y - 16}v32`,
    cancelled: `M${x - 6} ${y - 6}l12 12m0 -12l-12 12`,
    failed: `M${x} ${y - 10}l10 18h-20z`,
  };
  return path(ending, steps[ending]);
}

/** Values of one instant share a pill. */
function pillsOf({ values }: Lane): Map<number, string> {
  const pills = new Map<number, string>();
  for (const [ms, value] of values) {
    pills.set(ms, pills.has(ms) ? `${pills.get(ms)} ${value}` : value);
  }
  return pills;
}

function halfWidth(content: string): number {
  return Math.max(11, Math.ceil(content.length * 3.6) + 4);
}

function* drawLane(lane: Lane, y: number): Generator<string> {
  const pills = pillsOf(lane);
  yield text("label", LEFT - 16, y, lane.label);
  for (const { from, to } of lane.runs) {
    yield path("run", `M${x(from)} ${y}H${x(to)}`);
  }
  for (const { from, to } of lane.waits) {
    yield path("wait", `M${x(from)} ${y}H${x(to)}`);
  }
  for (const { from, to, ending, text: content } of lane.work) {
    yield box("work", x(from), y, x(to) - x(from), 3);
    yield text("job", x((from + to) / 2), y, content);
    if (ending !== "completed") yield endMark(ending, x(to), y);
  }
  for (const { to, ending } of lane.runs) {
    // Only the bar of a completion is tall enough to show behind a pill.
    const pill = ending === "completed" ? undefined : pills.get(to);
    yield endMark(ending, x(to) + (pill ? halfWidth(pill) + 9 : 0), y);
  }
  let edge = 0;
  for (const [ms, content] of pills) {
    const half = halfWidth(content);
    if (x(ms) - half < edge) {
      throw new RangeError(`In ${lane.label}, ${content} covers another value`);
    }
    edge = x(ms) + half;
    yield box(lane.role, x(ms) - half, y, 2 * half, 11);
    yield text("value", x(ms), y, content);
  }
}

function* drawAxis(y: number): Generator<string> {
  for (let ms = 0; ms <= DURATION; ms += 100) {
    yield path("grid", `M${x(ms) + 0.5} ${TOP - 22}V${y - 10}`);
    yield text("time", x(ms), y, ms === DURATION ? `${ms} ms` : `${ms}`);
  }
}

/** An SVG file that shows `lanes` on one time axis. */
export function toSvg(caption: string, lanes: Lane[]): string {
  const axis = TOP + lanes.length * ROW - 8;
  const height = axis + 20;
  return [
    "<!-- deno-fmt-ignore-file -->",
    "<!-- Drawn by _tools/timelines/draw.ts -->",
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}">`,
    `<style>${STYLE}</style>`,
    `<rect class="card" x="0.5" y="0.5" width="${WIDTH - 1}" height="${
      height - 1
    }" rx="8"/>`,
    text("caption", 16, 24, caption),
    ...drawAxis(axis),
    ...lanes.flatMap((lane, i) => [...drawLane(lane, TOP + i * ROW)]),
    "</svg>\n",
  ].join("\n");
}
