/** Reads a CSV file as a flow of rows, however it was saved. */
import {
  catchError,
  drop,
  filter,
  type Flow,
  from,
  map,
  take,
  through,
  toArray,
} from "@coldflow/flow";
import { CsvError, parse } from "csv-parse";
import { parse as parseText } from "csv-parse/sync";
import { Buffer } from "node:buffer";
import { linesWithBreaks, toEncoding } from "../_text_lines.ts";
import { guessDelimiter, toDelimiter } from "./delimiter.ts";
import { bytesOf } from "./file.ts";

export interface Row {
  /** The line that it starts on, from 1. */
  readonly line: number;
  readonly text: string;
  readonly bytes: number;
  readonly fields: string[];
  /** Why it cannot be stored, if so. */
  readonly problem?: string | undefined;
  /** Set if the row may not be data. It is still stored, with a warning. */
  readonly looksLike?: "units" | "totals";
}

/** The flags that describe the file. */
export interface Format {
  readonly delimiter?: string | undefined;
  readonly encoding?: string | undefined;
  readonly "header-line"?: string | undefined;
}

/**
 * Reads the start of the file to find its delimiter and columns. Collecting
 * `rows` opens the file again and reads all of it.
 */
export async function openCsv(
  path: string,
  { delimiter, encoding, "header-line": headerLine }: Format,
): Promise<{ columns: string[]; rows: Flow<Row> }> {
  if (headerLine !== undefined && !/^[1-9]\d*$/.test(headerLine)) {
    throw new Error(`--header-line must be 1 or more, not "${headerLine}"`);
  }
  let skipped = Number(headerLine ?? 1) - 1;
  const text = (await bytesOf(path)).pipe(
    linesWithBreaks(toEncoding(encoding), { loneCr: true }),
  );
  // A failure is ignored here: `rows` throws it, after the rows before it.
  const peek = <T>(values: Flow<T>) =>
    values.pipe(take(20), catchError(() => {}), toArray());

  const firstLines = await peek(text.pipe(drop(skipped)));
  const declared = firstLines[0]?.match(/^sep=(.)[\r\n]*$/i)?.[1];
  if (declared) skipped++;
  delimiter = delimiter === undefined
    ? declared ?? guessDelimiter(firstLines.join(""))
    : toDelimiter(delimiter);
  const all = rowsOf(text, delimiter, skipped);

  const [header] = await all.pipe(take(1), toArray());
  if (!header) throw new Error("The file is empty: it has no column names");
  const columns = columnsOf(header);
  const rows = all.pipe(drop(1), map((row) => checkWidth(row, columns.length)));
  const firstRows = await peek(rows);
  const badRows = firstRows.filter((row) => row.problem).length;
  if (!headerLine && badRows > 1 && badRows > firstRows.length / 2) {
    throw badHeader(header, "most rows below it have another number of fields");
  }
  return { columns, rows: rows.pipe(map(markUnitsAndTotals(firstRows))) };
}

/** The rows that are not empty, after `skipped` lines. */
function rowsOf(
  text: Flow<string>,
  delimiter: string,
  skipped: number,
): Flow<Row> {
  const dialect = {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    ltrim: true,
    max_record_size: 2 ** 24,
  };
  return from(() => {
    // The parser's own count takes a CRLF inside quotes for two lines.
    let nextLine = skipped + 1;
    return text.pipe(
      drop(skipped),
      through<string, { record: string[]; raw: string }>(() =>
        // Lenient, so that a bad row is rejected and does not end the import.
        parse({
          ...dialect,
          relax_column_count: true,
          relax_quotes: true,
          cast: (value, { quoting }) => quoting ? value : value.trimEnd(),
          raw: true,
        })
      ),
      map(({ record: fields, raw }): Row => {
        const text = raw.replace(/[\r\n]$/, "");
        const line = nextLine;
        nextLine += text.split(/\r\n?|\n/).length;
        const row = { line, text, bytes: Buffer.byteLength(raw), fields };
        try {
          // The lenient parser starts a field with a quote that it cannot pair.
          // So may a valid field, and the strict parser tells the two apart.
          if (fields.some((field) => field[0] === '"')) {
            parseText(text, dialect);
          }
          return row;
        } catch {
          return { ...row, problem: "A quote is out of place" };
        }
      }),
      catchError<Row>((error) => {
        if (!(error instanceof CsvError)) throw error;
        throw new Error(
          `Line ${nextLine}: a quote is not closed, or a row is huge`,
        );
      }),
      filter(({ fields }) => fields.some((field) => field !== "")),
    );
  });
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
    `Line ${line} is no header: ${reason}. Fix it, or give --header-line or --delimiter`,
  );
}

/** Spreadsheets leave empty fields after the last column. Those are dropped. */
function checkWidth(row: Row, width: number): Row {
  const { fields, problem } = row;
  if (problem) return row;
  return fields.length < width || fields.slice(width).some(Boolean)
    ? { ...row, problem: `Expected ${width} fields, found ${fields.length}` }
    : { ...row, fields: fields.slice(0, width) };
}

/**
 * The first row looks like units if it has no digit and the next rows all have
 * one. A row looks like totals if it starts with a word such as "Total".
 */
function markUnitsAndTotals([top, ...below]: Row[]): (row: Row) => Row {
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
