import { noop } from "../_core/step.ts";
import { consoleCalls, watchConsole } from "./_console_watch.ts";
import { bytesWrittenToTerminal, findStandardError } from "./_host.ts";
import { widthOf } from "./_text.ts";
import type { MonitorReport } from "./types.ts";

/** The printer whose table is the last on the terminal, and so may be redrawn. */
let lastToDraw: unknown;

/** Makes the default listener of one collection, which prints to standard error. */
export function createPrinter(): (report: MonitorReport) => void {
  const stderr = findStandardError();
  if (!stderr) return (report) => console.error(String(report));
  if (!stderr.isTTY) return (report) => void stderr.write(`${report}\n\n`);

  let last: { table: string; output: number; columns: number } | undefined;
  let stopWatching = noop;
  return function draw(report: MonitorReport): void {
    const table = String(report);
    const columns = stderr.columns || Infinity;
    let start = "";
    if (last) {
      // A redraw moves the cursor up to the last table, and clears the screen from
      // there. If the program has printed since, that would erase its lines instead.
      const isUntouched = lastToDraw === draw && columns === last.columns &&
        outputSoFar() === last.output;
      const height = heightOf(last.table, columns);
      start = isUntouched ? `\x1b[${height}F\x1b[J` : "\n";
    } else if (!endLineThroughConsole()) stopWatching = watchConsole();
    if (report.done) stopWatching();
    stderr.write(`${start}${table}\n`);
    last = { table, output: outputSoFar(), columns };
    lastToDraw = report.done ? undefined : draw;
  };
}

/** A number that grows whenever the program prints to the terminal. */
function outputSoFar(): number {
  return bytesWrittenToTerminal() + consoleCalls;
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
