import { bytesWrittenToTerminal, findStandardError } from "../_core/host.ts";
import { widthOf } from "./_text.ts";
import type { MonitorReport } from "./types.ts";

/** The printer whose table is the last on the terminal, and so may be redrawn. */
let lastToDraw: unknown;

/** Makes the default listener of one collection, which prints to standard error. */
export function createPrinter(): (report: MonitorReport) => void {
  const stderr = findStandardError();
  if (!stderr) return (report) => console.error(String(report));
  if (!stderr.isTTY) return (report) => void stderr.write(`${report}\n\n`);

  let height = 0;
  let writtenAtDraw = 0;
  return function draw(report: MonitorReport): void {
    const table = String(report);
    // Move the cursor up to the last table, and clear the screen from there. If
    // the program has printed since, that would erase its lines instead.
    const isLast = lastToDraw === draw &&
      bytesWrittenToTerminal() === writtenAtDraw;
    const erase = isLast ? `\x1b[${height}F\x1b[J` : "";
    stderr.write(`${erase}${table}\n`);
    writtenAtDraw = bytesWrittenToTerminal();
    lastToDraw = report.done ? undefined : draw;
    height = heightOf(table, stderr.columns || Infinity);
  };
}

/** How many lines `text` takes on a terminal that wraps long ones. */
function heightOf(text: string, columns: number): number {
  return text.split("\n")
    .map((line) => Math.max(1, Math.ceil(widthOf(line) / columns)))
    .reduce((a, b) => a + b);
}
