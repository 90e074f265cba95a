import {
  escapeControls,
  fit,
  formatCount,
  formatDuration,
  heightOf,
  widthOf,
  wrap,
} from "./_text.ts";
import type { MonitorReport, StageReport } from "./types.ts";

const MAX_WIDTH = 80;
const BAR_WIDTH = 6;
/** The end of a bar, in eighths of a column. */
const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
/** The last column says how long a stage has worked once that is this long. */
const NOTABLE_MS = 1000;

/** The stages as a table, in 80 columns, with the `stalled` ones marked and `sentence` below. */
export function formatTable(
  report: MonitorReport,
  { stalled, waiting }: Record<"stalled" | "waiting", readonly StageReport[]>,
  sentence: string,
): string {
  const { stages, elapsed } = report;
  const shareOf = (ms: number): number =>
    elapsed > 0 ? Math.min(1, ms / elapsed) : 0;
  const percent = (ms: number): string => `${Math.round(100 * shareOf(ms))}%`;
  const perSecond = (count: number): number =>
    elapsed > 0 ? 1000 * count / elapsed : 0;

  const columns = [
    alignRight("values", stages.map((it) => formatCount(it.values))),
    alignRight("per s", stages.map((it) => formatCount(perSecond(it.values)))),
    alignLeft(
      "working",
      stages.map((it) =>
        bar(shareOf(it.working)) + percent(it.working).padStart(5)
      ),
    ),
    alignRight("starved", stages.map((it) => percent(it.starved))),
    alignRight("blocked", stages.map((it) => percent(it.blocked))),
    alignLeft(
      "now",
      stages.map((it) => waiting.includes(it) ? "waiting" : describeState(it)),
    ),
  ];
  const figures = columns[0].map((_, line) =>
    columns.map((cells) => cells[line]).join("  ")
  );

  // The names get the room that the figures leave.
  const names = [
    "stage",
    ...stages.map((it) => "  ".repeat(it.depth) + escapeControls(it.name)),
  ];
  const room = MAX_WIDTH - 2 - figures[0].length;
  const width = Math.min(room, Math.max(...names.map(widthOf)));
  const lines = names.flatMap((name, line) => {
    const cell = fit(name, width);
    const text = `${cell}  ${figures[line]}`.trimEnd();
    const stage = stages[line - 1];
    return stalled.includes(stage) ? [text, markStall(cell, stage)] : text;
  });
  return [...lines, "", ...wrap(escapeControls(sentence), MAX_WIDTH)].join(
    "\n",
  );
}

/**
 * Leaves out rows of a table until it takes at most `room` lines of a terminal.
 * The last rows go first, but the marked ones only when no other is left.
 */
export function shortenTable(
  table: string,
  room: number,
  columns: number,
): string {
  if (heightOf(table, columns) <= room) return table;
  const [grid, sentence] = table.split("\n\n");
  // A row and the mark below it stay together.
  const [header, ...rows] = grid.split(/\n(?! *\^+ [a-z ]+$)/m);
  const total = rows.length;
  const format = (): string =>
    [header, ...rows, `… and ${total - rows.length} more`, sentence].join("\n");

  let excess = heightOf(format(), columns) - room;
  while (excess > 0 && rows.length > 0) {
    const index = rows.map((row) => row.includes("\n")).lastIndexOf(false);
    excess -= heightOf(rows.splice(index, 1)[0], columns);
  }
  const short = format();
  return heightOf(short, columns) <= room
    ? short
    : fit(sentence.replaceAll("\n", " "), Math.min(columns, MAX_WIDTH));
}

/** A line that points at the name in `cell`, from below. */
function markStall(cell: string, { state }: StageReport): string {
  const carets = "^".repeat(widthOf(cell.trim()));
  const remark = state === "working" ? "may be stuck" : "the flow waits here";
  return `${carets.padStart(widthOf(cell.trimEnd()))} ${remark}`;
}

function alignLeft(title: string, cells: string[]): string[] {
  const width = Math.max(title.length, ...cells.map((it) => it.length));
  return [title, ...cells].map((it) => it.padEnd(width));
}

function alignRight(title: string, cells: string[]): string[] {
  return alignLeft(title, cells).map((it) => it.trimEnd().padStart(it.length));
}

function bar(share: number): string {
  const eighths = Math.round(share * BAR_WIDTH * 8);
  return ("█".repeat(Math.floor(eighths / 8)) + EIGHTHS[eighths % 8]).padEnd(
    BAR_WIDTH,
  );
}

function describeState({ state, since, running, queued }: StageReport): string {
  if (state === "working") {
    const text = running ? `${formatCount(running)} running` : state;
    return since >= NOTABLE_MS ? `${text} ${formatDuration(since)}` : text;
  }
  return queued ? `${formatCount(queued)} queued` : state;
}
