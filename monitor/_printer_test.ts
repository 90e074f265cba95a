import { test } from "node:test";
import process from "node:process";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { delay, type Flow, map, timer } from "@coldflow/flow";
import { monitor } from "@coldflow/flow/monitor";
import { runTest } from "@coldflow/flow/testing";
import { standIn } from "../tests/support/harness.ts";

/** Standard error on a terminal that understands the codes of a redraw. */
class Terminal {
  name = "xterm";
  isTTY = true;
  columns = 100;
  rows = 50;
  bytesWritten = 0;
  /** Whether the console writes through the stream, as on Node but not on Deno. */
  countsConsole = true;
  lines = [""];

  get tableCount() {
    return this.lines.filter((it) => it.startsWith("stage")).length;
  }

  write(text: string) {
    this.bytesWritten += text.length;
    this.#show(text);
  }

  log(text: string) {
    if (this.countsConsole) this.write(`${text}\n`);
    else this.#show(`${text}\n`);
  }

  #show(text: string) {
    const erase = text.replace("\x1b", "^").match(/^\^\[(\d+)F.\[J/);
    // The cursor stops at the top of the screen.
    const up = Math.min(Number(erase?.[1]), this.rows - 1);
    if (erase) this.lines.splice(-1 - up, Infinity, "");
    const rest = text.slice(erase?.[0].length);
    this.lines.push(...(this.lines.pop() + rest).split("\n"));
  }
}

/** Prints four tables, and calls `between` after the second. */
async function watch(
  terminal: Terminal,
  between = () => {},
  source: Flow<unknown> = timer(3500),
) {
  using _stderr = standIn(process, "stderr", terminal);
  using _env = standIn(process, "env", { TERM: terminal.name });
  // A stand-in could not be wrapped, as it is not writable.
  const { error } = console;
  console.error = (line) => terminal.log(line);
  try {
    await runTest((test) => {
      test.launch((ctx) => delay(2500, ctx).then(between));
      return source.pipe(monitor()).collect(undefined, test);
    });
  } finally {
    console.error = error;
  }
}

test("with no listener, the table is redrawn on a terminal", async () => {
  const terminal = new Terminal();
  terminal.log("before");
  await watch(terminal);

  assertEquals([terminal.lines[0], terminal.tableCount], ["before", 1]);
});

test("with no listener, the table is printed plainly to a file", async () => {
  const file = Object.assign(new Terminal(), { isTTY: false });
  await watch(file);

  assertEquals(file.tableCount, 4);
  assert(!file.lines.join().includes("\x1b"));
});

for (const countsConsole of [true, false]) {
  test(`a line from the console stays if the host ${countsConsole ? "counts" : "does not count"} it`, async () => {
    const terminal = Object.assign(new Terminal(), { countsConsole });
    await watch(terminal, () => console.error("mine"));

    assert(terminal.lines.includes("mine"));
    assertEquals(terminal.tableCount, 2);
  });
}

test("the console is wrapped only while a monitor draws", async () => {
  const { log } = console;
  const terminal = Object.assign(new Terminal(), { countsConsole: false });
  let logMeanwhile = log;
  await watch(terminal, () => logMeanwhile = console.log);

  assertEquals([logMeanwhile === log, console.log === log], [false, true]);
});

test("a wrapper that the program puts on the console meanwhile stays", async () => {
  const { info } = console;
  const terminal = Object.assign(new Terminal(), { countsConsole: false });
  const mine = () => {};
  try {
    await watch(terminal, () => console.info = mine);
    assert(console.info === mine);
  } finally {
    console.info = info;
  }
});

test("a line that the program has not ended stays", async () => {
  const terminal = new Terminal();
  await watch(terminal, () => terminal.write("mine"));

  assert(terminal.lines.includes("mine"));
});

test("a line on standard output stays", async () => {
  const terminal = new Terminal();
  const stdout = { isTTY: true, bytesWritten: 0 };
  using _stdout = standIn(process, "stdout", stdout);
  await watch(terminal, () => stdout.bytesWritten += 6);

  assertEquals(terminal.tableCount, 2);
});

test("a redraw does not erase too much after the terminal has been widened", async () => {
  const terminal = Object.assign(new Terminal(), { columns: 40 });
  terminal.log("before");
  // This terminal does not wrap lines, so it shows them as a wide one would.
  const write = terminal.write.bind(terminal);
  terminal.write = (text) => {
    write(text);
    if (text.includes("stage")) queueMicrotask(() => terminal.columns = 100);
  };
  await watch(terminal);

  assertEquals(terminal.lines[0], "before");
});

/** A flow of 33 rows, whose last stage works for 3.5 s. */
function tall(): Flow<unknown> {
  let source = timer(0);
  for (let n = 0; n < 30; n++) source = source.pipe(map((value) => value));
  const slow = () => delay(3500);
  return source.pipe(map(slow));
}

for (const rows of [2, 5, 10, 36, 37, 38]) {
  test(`a tall table leaves no copies on a terminal of ${rows} lines, and the last is whole`, async () => {
    const terminal = Object.assign(new Terminal(), { rows });
    await watch(terminal, undefined, tall());

    assertEquals(terminal.tableCount, 1);
    assertEquals(terminal.lines.filter((it) => /^map/.test(it)).length, 31);
  });
}

test("a table that is cut to the terminal's height keeps its marked row and its sentence", async () => {
  const terminal = Object.assign(new Terminal(), { rows: 10 });
  let screen = "";
  await watch(terminal, () => screen = terminal.lines.join("\n"), tall());

  assertMatch(
    screen,
    /^map\(slow\) .*\n\^+ may be stuck\n… and 28 more\nmap\(slow\) may be stuck/m,
  );
});

test("a terminal that cannot move its cursor gets plain text", async () => {
  const terminal = Object.assign(new Terminal(), { name: "dumb" });
  await watch(terminal);

  assertEquals(terminal.tableCount, 4);
});
