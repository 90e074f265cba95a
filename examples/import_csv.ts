/**
 * Imports a CSV file of any size, gzipped or not, into SQLite. The file is read
 * only as fast as rows are stored, and a run that was stopped can be resumed.
 *
 *     deno run -RW examples/import_csv.ts people.csv.gz people.db
 */
import {
  chunked,
  count,
  type Flow,
  fold,
  map,
  type Operator,
  sample,
  takeUntil,
  tee,
  withRetry,
} from "@coldflow/flow";
import { monitor } from "@coldflow/flow/monitor";
import { parseArgs } from "node:util";
import { openCsv, type Row } from "./import_csv/csv.ts";
import { isLocked, Table } from "./import_csv/table.ts";

const HELP = `Usage: import_csv.ts FILE DATABASE [OPTIONS]

  --table NAME      The file's name by default
  --delimiter CHAR  Comma, semicolon, tab (\\t) and | are found without it,
                    unless more than one of them fits
  --encoding NAME   Of a file with no byte order mark: utf-8 (the default),
                    windows-1252, shift_jis, utf-16le, ...
  --header-line N   Where the column names are, if something is above them
  --monitor         Prints how long each stage works and waits, every second

A new table keeps each value as text, without the spaces outside quotes. To have
types checked, create a STRICT table first. An empty cell is NULL in a nullable
column that is not for text. Bad rows, and those that the table refuses, go to
DATABASE.rejects.jsonl.

Ctrl-C stops reading and stores what was read; a second one aborts. Run it again
to carry on. It exits with 2 if it rejected a row, and with 1 after an error.`;

interface ImportOptions {
  /** Ends the reading. What was read is still stored. */
  readonly stop: AbortSignal;
  /** Ends the storing too. */
  readonly signal: AbortSignal;
  readonly watch: Operator<Row>;
}

export function importRows(
  rows: Flow<Row>,
  table: Table,
  { stop, signal, watch }: ImportOptions,
) {
  return rows.pipe(
    table.dropImported(),
    // After the parser, so that a stop never cuts a row in two.
    takeUntil(stop),
    watch,
    tee({
      read: count(),
      written: (rows) =>
        rows.pipe(
          chunked(1000, { weight: (row) => row.bytes, maxWeight: 2 ** 20 }),
          map((batch, { signal }) =>
            withRetry(Infinity, () => table.write(batch), {
              when: isLocked,
              backoff: { max: 1000 },
              onRetry: (_, attempt) =>
                attempt === 0 && say("Waiting for the database's lock"),
              signal,
            })
          ),
          fold({ stored: 0, rejected: 0 }, (total, batch) => ({
            stored: total.stored + batch.stored,
            rejected: total.rejected + batch.rejected,
          })),
        ),
      warnings: (rows) =>
        rows.collect(({ line, looksLike }) =>
          looksLike &&
          say(
            `Warning: line ${line} looks like ${looksLike}, but is taken as data`,
          )
        ),
      progress: (rows) =>
        rows.pipe(sample(100)).collect(({ line }) =>
          showProgress(`Line ${line}`)
        ),
    }, { signal }),
  );
}

/** Replaces the line of progress, on a terminal only. */
function showProgress(text: string): void {
  if (!Deno.stderr.isTerminal()) return;
  Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${text}`));
}

function say(message: string): void {
  showProgress("");
  console.error(message);
}

const stop = new AbortController();
const abort = new AbortController();

function onInterrupt(): void {
  if (stop.signal.aborted) {
    return abort.abort(new Error("Aborted; run it again to carry on"));
  }
  say("Storing what was read; Ctrl-C again aborts");
  stop.abort();
}

async function main(): Promise<number> {
  const { values: options, positionals } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      "table": { type: "string" },
      "delimiter": { type: "string" },
      "encoding": { type: "string" },
      "header-line": { type: "string" },
      "monitor": { type: "boolean" },
      "help": { type: "boolean", short: "h" },
    },
  });
  if (options.help) {
    console.log(HELP);
    return 0;
  }
  if (positionals.length !== 2) throw new Error(HELP.split("\n")[0]);
  const [file, database] = positionals;
  const name = options.table ?? file.replace(/^.*[/\\]|(\.\w+)?(\.gz)?$/gi, "");

  const { columns, rows } = await openCsv(file, options);
  using table = new Table(database, name, columns);
  Deno.addSignalListener("SIGINT", onInterrupt);
  const watch: Operator<Row> = options.monitor
    ? monitor((report) => say(`${report}\n`))
    : (rows) => rows;
  const { read, written } = await importRows(rows, table, {
    stop: stop.signal,
    signal: abort.signal,
    watch,
  });
  const { stored, rejected } = written;

  showProgress("");
  console.log(`Read ${read} new rows: ${stored} stored, ${rejected} rejected`);
  if (rejected > 0) say(`The rejected rows are in ${table.rejectFile}`);
  if (stop.signal.aborted) throw new Error("Stopped; run it again to carry on");
  return rejected > 0 ? 2 : 0;
}

if (import.meta.main) {
  Deno.exitCode = await main().catch((error: Error) => {
    say(error.message);
    return stop.signal.aborted ? 130 : 1;
  });
}
