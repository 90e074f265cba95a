/** Reads a CSV file as a flow of rows, however it was saved. */
import {
  catchError,
  drop,
  filter,
  type Flow,
  from,
  lines,
  map,
  take,
  through,
  toArray,
} from "@coldflow/flow";
import { CsvError, type Info, parse } from "csv-parse";
import { parse as parseText } from "csv-parse/sync";
import { Buffer } from "node:buffer";
import { createReadStream } from "node:fs";
import { createGunzip } from "node:zlib";

export interface Row {
  /** The line that it starts on, from 1. */
  readonly line: number;
  readonly text: string;
  readonly bytes: number;
  readonly fields: string[];
  /** Why it cannot be stored, if so. */
  readonly problem?: string | undefined;
  /** What it looks like, if not like data. Only the user can tell. */
  readonly looksLike?: "units" | "totals";
}

/** What the command line says of the file. */
export interface Format {
  readonly delimiter?: string | undefined;
  readonly encoding?: string | undefined;
  readonly "header-line"?: string | undefined;
}

/** Flows are cold, so this looks at the start, and `rows` reads it all anew. */
export async function openCsv(
  path: string,
  { delimiter, encoding, "header-line": headerLine }: Format,
): Promise<{ columns: string[]; rows: Flow<Row> }> {
  if (headerLine !== undefined && !/^[1-9]\d*$/.test(headerLine)) {
    throw new Error(`--header-line must be 1 or more, not "${headerLine}"`);
  }
  let skipped = Number(headerLine ?? 1) - 1;
  const text = (await bytesOf(path)).pipe(lines({ encoding }));
  // A failure is left for `rows` to meet, after the rows that come before it.
  const start = <T>(values: Flow<T>) =>
    values.pipe(take(20), catchError(() => {}), toArray());

  const firstLines = await start(text.pipe(drop(skipped)));
  const declared = firstLines[0]?.match(/^sep=(.)$/i)?.[1];
  if (declared) skipped++;
  delimiter ??= declared ?? guessDelimiter(firstLines);
  const all = rowsOf(text, delimiter, skipped);

  const [header] = await all.pipe(take(1), toArray());
  if (!header) throw new Error("The file is empty: it has no column names");
  const columns = columnsOf(header);
  const rows = all.pipe(drop(1), map((row) => fit(row, columns.length)));
  const firstRows = await start(rows);
  const misfits = firstRows.filter((row) => row.problem).length;
  if (!headerLine && misfits > 1 && misfits > firstRows.length / 2) {
    throw badHeader(header, "most rows below it have another number of fields");
  }
  return { columns, rows: rows.pipe(map(markOddRows(firstRows))) };
}

async function bytesOf(path: string): Promise<Flow<Uint8Array>> {
  if (!(await Deno.stat(path)).isFile) {
    throw new Error(`${path} is not a regular file`);
  }
  const bytes = from<Uint8Array>(() => createReadStream(path));
  const [head] = await bytes.pipe(take(1), toArray());
  if (head?.[0] !== 0x1f || head[1] !== 0x8b) return bytes;
  return bytes.pipe(
    through<Uint8Array, Uint8Array>(() => createGunzip()),
    catchError((cause) => {
      throw new Error(`Cannot unzip ${path}: ${(cause as Error).message}`);
    }),
  );
}

/** The commonest in the first line; failing that, the one in the most lines. */
function guessDelimiter(firstLines: string[]): string {
  const bare = firstLines.join("\n").replace(/"[^"]*"/g, "_").trim()
    .split("\n");
  const score = (mark: string): number => {
    const share = bare.filter((it) => it.includes(mark)).length / bare.length;
    return bare[0].split(mark).length + (share > .5 ? share / 2 : 0);
  };
  return [",", ";", "\t", "|"].sort((a, b) => score(b) - score(a))[0];
}

/** The rows that are not empty, after `skipped` lines. */
function rowsOf(text: Flow<string>, delimiter: string, skipped: number) {
  const dialect = { delimiter, ltrim: true, max_record_size: 2 ** 24 };
  const lineOf = (lastLine: number, text: string): number =>
    skipped + lastLine - text.split("\n").length + 1;

  return text.pipe(
    drop(skipped),
    map((line) => `${line}\n`),
    through<string, { record: string[]; raw: string; info: Info }>(() =>
      // Lenient, so that a bad row is one to reject and does not end the file.
      parse({
        ...dialect,
        relax_column_count: true,
        relax_quotes: true,
        cast: (value, { quoting }) => quoting ? value : value.trimEnd(),
        raw: true,
        info: true,
      })
    ),
    catchError((error) => {
      if (!(error instanceof CsvError)) throw error;
      const line = lineOf(Number(error.lines), String(error.raw).slice(0, -1));
      throw new Error(`Line ${line}: a quote is not closed, or a row is huge`);
    }),
    filter(({ record }) => record.some((field) => field !== "")),
    map(({ record: fields, raw, info }): Row => {
      const text = raw.slice(0, -1);
      const line = lineOf(info.lines, text);
      const row = { line, text, bytes: Buffer.byteLength(raw), fields };
      try {
        // The lenient parser leaves a quote that it could not pair in front.
        if (fields.some((field) => field[0] === '"')) parseText(text, dialect);
        return row;
      } catch {
        return { ...row, problem: "A quote is out of place" };
      }
    }),
  );
}

function columnsOf(header: Row): string[] {
  if (header.text.includes("\0")) {
    throw new Error("This is not text; if it is UTF-16, name its --encoding");
  }
  if (header.problem) throw badHeader(header, "a quote is out of place");
  const names = header.fields.map((name) => name.trim());
  while (names.at(-1) === "") names.pop();
  const blank = names.indexOf("");
  if (blank >= 0) throw badHeader(header, `column ${blank + 1} has no name`);
  return names;
}

function badHeader({ line }: Row, reason: string): Error {
  return new Error(
    `Line ${line} is no header: ${reason}. Mend it, or give --header-line or --delimiter`,
  );
}

/** Empty fields past the last column, as a spreadsheet leaves, do not count. */
function fit(row: Row, width: number): Row {
  const { fields, problem } = row;
  if (problem) return row;
  return fields.length < width || fields.slice(width).some(Boolean)
    ? { ...row, problem: `Expected ${width} fields, found ${fields.length}` }
    : { ...row, fields: fields.slice(0, width) };
}

/** Marks a top row with no digit above rows with some, and a row of totals. */
function markOddRows([top, ...below]: Row[]): (row: Row) => Row {
  const hasDigit = (row: Row): boolean => /\d/.test(row.text);
  const hasUnits = below.length > 1 && !hasDigit(top) && below.every(hasDigit);
  return (row) => {
    if (hasUnits && row.line === top.line) {
      return { ...row, looksLike: "units" };
    }
    const isTotal = /^(grand |sub)?totals?:?$/i.test(row.fields.find(Boolean)!);
    return isTotal ? { ...row, looksLike: "totals" } : row;
  };
}
