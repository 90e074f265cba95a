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

  let canRedraw: boolean | undefined;
  let last = { table: "", written: 0, columns: 0 };
  return function draw(report: MonitorReport): void {
    const table = String(report);
    const columns = stderr.columns || Infinity;
    // A redraw moves the cursor up to the last table, and clears the screen from
    // there. If the program has printed since, that would erase its lines instead.
    const isUntouched = lastToDraw === draw && columns === last.columns &&
      bytesWrittenToTerminal() === last.written;
    let start = "";
    if (canRedraw === undefined) canRedraw = endLineThroughConsole();
    else if (canRedraw && isUntouched) {
      start = `\x1b[${heightOf(last.table, columns)}F\x1b[J`;
    } else start = "\n";
    stderr.write(`${start}${table}\n`);
    last = { table, written: bytesWrittenToTerminal(), columns };
    lastToDraw = report.done ? undefined : draw;
  };
}

/**
 * Ends any line that the program has begun, so that no redraw clears it. Returns
 * whether the host counts what the console prints. Deno and Bun do not.
 */
function endLineThroughConsole(): boolean {
  const before = bytesWrittenToTerminal();
  console.error("");
  return bytesWrittenToTerminal() > before;
}

/** How many lines `text` takes on a terminal that wraps long ones. */
function heightOf(text: string, columns: number): number {
  return text.split("\n")
    .map((line) => Math.max(1, Math.ceil(widthOf(line) / columns)))
    .reduce((a, b) => a + b);
}
