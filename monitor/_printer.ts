import { noop } from "../_core/step.ts";
import { consoleCalls, watchConsole } from "./_console_watch.ts";
import {
  bytesWrittenToTerminal,
  findStandardError,
  isTerminalDumb,
  type StandardStream,
} from "./_host.ts";
import { shortenTable } from "./_table.ts";
import { heightOf } from "./_text.ts";
import type { MonitorReport } from "./types.ts";

/** The printer whose table is the last on the terminal, and so may be redrawn. */
let lastToDraw: unknown;

/** Makes the default listener of one collection, which prints to standard error. */
export function createPrinter(): (report: MonitorReport) => void {
  const stderr = findStandardError();
  if (!stderr) return (report) => console.error(String(report));
  const write = createWriter(stderr);
  if (!stderr.isTTY || isTerminalDumb()) {
    return (report) => write(`${report}\n\n`);
  }

  let last: { table: string; output: number; columns: number } | undefined;
  let stopWatching = noop;
  return function draw(report: MonitorReport): void {
    const columns = stderr.columns || Infinity;
    // The cursor rests below the table, and cannot go back above the screen's top.
    const room = (stderr.rows || Infinity) - 1;
    const table = report.done
      ? String(report)
      : shortenTable(String(report), room, columns);
    let start = "";
    if (last) {
      // A redraw moves the cursor up to the last table, and clears the screen from
      // there. If the program has printed since, that would erase its lines instead.
      const isUntouched = lastToDraw === draw && columns === last.columns &&
        outputSoFar() === last.output;
      const height = heightOf(last.table, columns);
      start = isUntouched && height <= room ? `\x1b[${height}F\x1b[J` : "\n";
    } else if (!endLineThroughConsole()) stopWatching = watchConsole();
    if (report.done) stopWatching();
    write(`${start}${table}\n`);
    last = { table, output: outputSoFar(), columns };
    lastToDraw = report.done ? undefined : draw;
  };
}

/**
 * Writes to `stream` until a write fails, as it does on a closed pipe. That is
 * no failure of the program, which an `error` event with no listener would end.
 */
function createWriter(stream: StandardStream): (text: string) => void {
  let hasFailed = false;
  const onDone = (error: unknown): void => {
    if (!error || hasFailed) return;
    hasFailed = true;
    stream.once?.("error", noop);
  };
  return (text) => {
    try {
      if (!hasFailed) stream.write(text, onDone);
    } catch {
      hasFailed = true;
    }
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
