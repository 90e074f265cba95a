/**
 * `grep -rn` as one pipeline. Folders are walked and files are read only as
 * fast as the output is taken, and however it ends, the open file is closed.
 *
 *     deno run -R examples/grep.ts --help
 */
import {
  batched,
  catchError,
  delay,
  filter,
  flatMapConcat,
  type Flow,
  flow,
  flowOf,
  map,
  take,
  withIndex,
} from "@coldflow/flow";
import { fstatSync, writeSync } from "node:fs";
import { parseArgs } from "node:util";
import { linesWithBreaks, toEncoding } from "./_text_lines.ts";

const HELP = `Usage: grep.ts [PATTERN] [PATH] [--max N] [--encoding NAME]

Prints path:line:text for each line under PATH that matches PATTERN, a JavaScript
regular expression. PATH is a file or a folder, the current one by default. With
no PATTERN, it lists operators of this repository.

  --max N          Stop after N matches in all
  --encoding NAME  Of files with no byte order mark: utf-8 (the default),
                   windows-1252, shift_jis, utf-16le, ...
  --               Ends the options, as in: grep.ts -- --max
  -h, --help       Show this text

In a folder it skips binary files, links, devices, .git and node_modules.
It exits with 0 if a line matched, 1 if none did, and 2 after any error.`;

const DEMO = String.raw`^export function \w+.*: Operator<`;

interface Search {
  readonly pattern: RegExp;
  /** Absent for the current folder, whose files are shown with no `./`. */
  readonly path: string | undefined;
  readonly max: number;
  readonly encoding: string;
}

async function grep(search: Search): Promise<void> {
  const { path } = search;
  const root = await Deno.stat(path ?? ".").catch((e) => report(e, path));
  if (!root) return;
  // One write for the matches that are ready, with no wait for more.
  await matches(search, root.isDirectory).pipe(batched(256)).collect(
    (batch) => {
      if (Deno.exitCode === 1) Deno.exitCode = 0;
      return print(batch.join(""));
    },
  );
}

/** The lines to print. */
export function matches(search: Search, isDirectory: boolean): Flow<string> {
  const { pattern, path, max, encoding } = search;
  const isFolder = path === undefined || isDirectory;
  const files = isFolder ? walk(path?.replace(/\/*$/, "/")) : flowOf(path);

  return files.pipe(
    flatMapConcat((file) =>
      readText(file, encoding).pipe(
        // Not `lines()`, which also ends a line at a lone CR. grep does not.
        linesWithBreaks(encoding),
        map(withoutBreak),
        withIndex(),
        filter(({ value }) => pattern.test(value)),
        map(({ index, value }) =>
          `${isFolder ? `${file}:` : ""}${index + 1}:${value}\n`
        ),
        // This catches failures of this file only, not those of later stages.
        catchError((error) => {
          if (!(isFolder && error instanceof BinaryFile)) report(error, file);
        }),
      )
    ),
    take(max),
  );
}

function withoutBreak(line: string): string {
  if (!line.endsWith("\n")) return line;
  return line.slice(0, line.endsWith("\r\n") ? -2 : -1);
}

/** The regular files under `prefix`, which is empty or ends with a slash. */
function walk(prefix = ""): Flow<string> {
  return flow<string>(async ({ emit, emitAll }) => {
    const entries = await Array.fromAsync(Deno.readDir(prefix || "."));
    entries.sort((a, b) => a.name < b.name ? -1 : 1);
    for (const { name, isFile, isDirectory } of entries) {
      if (name === ".git" || (isDirectory && name === "node_modules")) continue;
      if (isDirectory) await emitAll(walk(`${prefix}${name}/`));
      else if (isFile) await emit(prefix + name);
    }
  }).pipe(catchError((error) => report(error, prefix || ".")));
}

const output = fstatSync(1);

/** The bytes of a text file. The buffer is reused once `emit` has resolved. */
function readText(path: string, encoding: string): Flow<Uint8Array> {
  return flow(async ({ emit, signal }) => {
    using file = await Deno.open(path);
    if (output.isFile()) {
      // With `> out.txt`, searching out.txt would make it grow without end.
      const { dev, ino } = await file.stat();
      if (dev === output.dev && ino === output.ino) {
        throw new Error("Input file is also the output");
      }
    }
    const buffer = new Uint8Array(64 * 1024);
    let size = await file.read(buffer);
    signal.throwIfAborted();
    if (isBinary(buffer.subarray(0, size ?? 0), encoding)) {
      throw new BinaryFile();
    }
    for (; size !== null; size = await file.read(buffer)) {
      await emit(buffer.subarray(0, size));
    }
  });
}

class BinaryFile extends Error {
  override message =
    "Binary file skipped; if it is UTF-16 text, add --encoding utf-16le or utf-16be";
}

/** A file is binary if it has a NUL character. In UTF-16 that is two zero bytes. */
function isBinary(head: Uint8Array, encoding: string): boolean {
  if (!head.includes(0)) return false;
  const start = head.subarray(0, 4).toHex();
  if (start === "fffe0000" || start === "0000feff") return false;
  if (!/^(fffe|feff)/.test(start) && !encoding.startsWith("utf-16")) {
    return true;
  }
  return new Uint16Array(head.buffer, 0, head.length >> 1).includes(0);
}

async function print(text: string): Promise<void> {
  let bytes = new TextEncoder().encode(text);
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(writeSync(1, bytes));
    } catch (error) {
      // A full pipe that some other process has made non-blocking.
      if (codeOf(error) !== "EAGAIN") throw error;
      await delay(1);
    }
  }
}

function codeOf(error: unknown): unknown {
  return error instanceof Error && "code" in error ? error.code : undefined;
}

function report(error: unknown, path?: string): void {
  const reason = (error instanceof Error ? error.message : String(error))
    .replace(/ \(os error .*/s, "")
    .replaceAll("\n", " ");
  console.error(`grep: ${path === undefined ? "" : `${path}: `}${reason}`);
  Deno.exitCode = 2;
}

function toPattern(source: string): RegExp {
  try {
    return new RegExp(source, "su");
  } catch {
    const [posix] = source.match(/\[:\w+:\]|\\[<>]/) ?? [];
    if (posix) throw new Error(`JavaScript patterns have no ${posix}`);
    // Unicode mode refuses a lone `{` or a needless `\`, which grep allows.
    return new RegExp(source, "s");
  }
}

function toMax(text: string | undefined): number {
  if (text === undefined) return Infinity;
  if (/^\d+$/.test(text)) return Math.min(+text, Number.MAX_SAFE_INTEGER);
  throw new Error(`--max must be a whole number, received "${text}"`);
}

async function main(): Promise<void> {
  const { values, positionals: [pattern, path, extra] } = parseArgs({
    args: Deno.args,
    options: { max: { type: "string" }, encoding: { type: "string" } },
    strict: false,
  });
  if (values.help || values.h) return print(`${HELP}\n`);
  for (const [name, value] of Object.entries(values)) {
    const option = `${name.length > 1 ? "--" : "-"}${name}`;
    if (name !== "max" && name !== "encoding") {
      throw new Error(`Unknown option ${option}; see --help`);
    }
    if (value === true) throw new Error(`${option} needs a value`);
  }
  if (extra !== undefined) {
    throw new Error(`Unexpected "${extra}": give one PATTERN and one PATH`);
  }
  const search = {
    pattern: toPattern(pattern ?? DEMO),
    path,
    max: toMax(values.max?.toString()),
    encoding: toEncoding(values.encoding?.toString()),
  };
  if (pattern === undefined) {
    console.error(`Searching this repository for /${DEMO}/ (see --help)`);
    Deno.chdir(new URL("..", import.meta.url));
  }
  Deno.exitCode = 1;
  await grep(search);
}

if (import.meta.main) {
  await main().catch((error) => {
    if (codeOf(error) !== "EPIPE") report(error);
  });
}
