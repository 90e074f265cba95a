import { first, from, lines } from "@coldflow/flow";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { finish, folderOf, start } from "../tests/support/run_example.ts";

const grep = (cwd: string, ...args: string[]) =>
  finish(start("grep.ts", ["-R"], args, cwd));
const found = (...out: string[]) => ({ code: 0, out, err: [] });
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const mkfifo = (path: string) =>
  new Deno.Command("mkfifo", { args: [path] }).outputSync();
const MANY = "hit\n".repeat(100_000);

test("grep searches this repository from anywhere when given nothing", async () => {
  using dir = folderOf({});
  const { code, out } = await grep(dir.path);
  assertEquals(code, 0);
  assert(out.some((line) => /^operators\/take\.ts:\d+:export /.test(line)));
});

test("grep shows paths as grep -rn does", async () => {
  using dir = folderOf({ "d/a": "miss\nhit\n" });
  for (
    const [path, line] of [
      [[], "d/a:2:hit"],
      [["."], "./d/a:2:hit"],
      [["d"], "d/a:2:hit"],
      [["d//"], "d/a:2:hit"],
      [["d/a"], "2:hit"],
    ] as const
  ) assertEquals(await grep(dir.path, "hit", ...path), found(line));
});

test("grep exits with 1 when nothing matches", async () => {
  using dir = folderOf({ a: "miss\n", empty: "" });
  assertEquals(await grep(dir.path, "hit"), { code: 1, out: [], err: [] });
});

test("grep skips some things on the way, but not as its PATH", async () => {
  using dir = folderOf({
    "a": "hit",
    "binary": "hit\n\0",
    ".git/b": "hit",
    "node_modules/c": "hit",
    "node_modules/node_modules/d": "hit",
  });
  Deno.symlinkSync("a", `${dir.path}/link`);
  Deno.symlinkSync(".", `${dir.path}/loop`);
  mkfifo(`${dir.path}/fifo`);
  assertEquals(await grep(dir.path, "hit"), found("a:1:hit"));
  assertEquals(await grep(dir.path, "hit", "loop"), found("loop/a:1:hit"));
  assertEquals(
    await grep(dir.path, "hit", "node_modules"),
    found("node_modules/c:1:hit"),
  );
  const { err } = await grep(dir.path, "hit", "binary");
  assertStringIncludes(err[0], "binary: Binary file skipped");
});

test("grep finds the same lines however a text was saved", async () => {
  const text = "one\ncafé\n";
  const files = {
    bom: `\uFEFF${text}`,
    crlf: text.replaceAll("\n", "\r\n"),
    unended: text.trimEnd(),
    utf16be: utf16(`\uFEFF${text}`).swap16(),
    utf16le: utf16(`\uFEFF${text}`),
  };
  using dir = folderOf(files);
  assertEquals(
    await grep(dir.path, "^caf.$"),
    found(...Object.keys(files).map((name) => `${name}:2:café`)),
  );
});

test("grep ends a line only at LF, as grep -n does", async () => {
  const text = "10%\r50%\rhit\n\f\v\u0085\u2028\r\r\nhit\rend";
  using dir = folderOf({ a: text, b: utf16(`\uFEFF${text}`) });
  for (const file of ["a", "b"]) {
    assertEquals(
      await grep(dir.path, "hit", file),
      found("1:10%\r50%\rhit", "3:hit\rend"),
    );
  }
});

test("grep prints the matches before an invalid byte, and names its line", async () => {
  // The first read ends inside the euro sign.
  const text = `${"x".repeat(65_535)}€\na\rb\nhit \uFFFD\n`;
  using dir = folderOf({
    a: Buffer.concat([Buffer.from(text), Buffer.of(0xff, 10)]),
  });
  const { out, err } = await grep(dir.path, "hit", "a");
  assertEquals(out, ["3:hit \uFFFD"]);
  assertStringIncludes(err[0], "Cannot read line 4:");
});

test("grep reads UTF-16 with no BOM when told to", async () => {
  using dir = folderOf({ a: utf16("hit\n"), binary: utf16("hit\n\0") });
  assertEquals(
    await grep(dir.path, "hit", "--encoding", "UTF-16LE"),
    found("a:1:hit"),
  );
});

test("grep reports a legacy code page with the cure, and goes on", async () => {
  using dir = folderOf({ a: Buffer.from("x\ncafé\n", "latin1"), b: "caf\n" });
  assertEquals(await grep(dir.path, "caf"), {
    code: 2,
    out: ["b:1:caf"],
    err: [
      "grep: a: Cannot read line 2: it is not valid utf-8; name the file's own encoding, as in --encoding windows-1252",
    ],
  });
  assertEquals(
    await grep(dir.path, "caf", "--encoding=windows-1252"),
    found("a:2:café", "b:1:caf"),
  );
});

test("grep reports what it cannot read, and goes on", async () => {
  using dir = folderOf({ "a": "hit", "b/c": "hit", "d": "hit" });
  const flags = ["-R", `--deny-read=${dir.path}/a,${dir.path}/b`];
  const { code, out, err } = await finish(
    start("grep.ts", flags, ["hit"], dir.path),
  );
  assertEquals([code, out], [2, ["d:1:hit"]]);
  assertEquals(err.map((line) => line.split(": ")[1]), ["a", "b/"]);
});

test("grep --max closes the open file and opens no other", async () => {
  using dir = folderOf({
    "d/a": MANY,
    "d/b": "hit",
    "spy.js": `
      const { open } = Deno, files = [];
      Deno.open = async (path) => files[files.length] = await open(path);
      const state = (file) => { try { return file.statSync() && "open" } catch { return "closed" } };
      onunload = () => console.error(files.map(state).join());`,
  });
  const flags = ["-R", "--preload", `${dir.path}/spy.js`];
  assertEquals(
    await finish(start("grep.ts", flags, ["hit", "d", "--max=2"], dir.path)),
    { code: 0, out: ["d/a:1:hit", "d/a:2:hit"], err: ["closed"] },
  );
});

test("grep prints a large output whole", async () => {
  const long = "hit".repeat(500_000);
  using dir = folderOf({ a: `${MANY}${long}` });
  const { out } = await grep(dir.path, "hit", "a");
  assertEquals(out.length, 100_001);
  assert(out.at(-1) === `100001:${long}`);
});

test("grep prints a match without waiting for more input", async () => {
  using dir = folderOf({});
  mkfifo(`${dir.path}/fifo`);
  const child = start("grep.ts", ["-R"], ["hit", "fifo"], dir.path);
  {
    using fifo = await Deno.open(`${dir.path}/fifo`, { write: true });
    await fifo.write(Buffer.from("hit\n"));
    assertEquals(await from(child.stdout).pipe(lines(), first()), "1:hit");
  }
  assertEquals([await child.stderr.text(), (await child.status).code], ["", 0]);
});

test("grep ends quietly when its output is closed", async () => {
  using dir = folderOf({ a: MANY });
  const child = start("grep.ts", ["-R"], ["hit"], dir.path);
  assertEquals(await from(child.stdout).pipe(lines(), first()), "a:1:hit");
  assertEquals([await child.stderr.text(), (await child.status).code], ["", 0]);
});

test("grep does not search the file that it writes to", () => {
  using dir = folderOf({ a: "hit" });
  const script = fileURLToPath(new URL("grep.ts", import.meta.url));
  const { code } = new Deno.Command("sh", {
    args: ["-c", '"$0" run -R "$1" hit --max 9 > out', Deno.execPath(), script],
    cwd: dir.path,
  }).outputSync();
  assertEquals(code, 2);
  assertEquals(Deno.readTextFileSync(`${dir.path}/out`), "a:1:hit\n");
});

test("grep takes --help, --, Unicode classes and a lone brace", async () => {
  using dir = folderOf({ a: "--max\nif {\nÉ\n" });
  assertStringIncludes((await grep(dir.path, "--help")).out[0], "Usage:");
  assertEquals(await grep(dir.path, "--", "--max"), found("a:1:--max"));
  assertEquals(await grep(dir.path, "if {"), found("a:2:if {"));
  assertEquals(await grep(dir.path, "\\p{Lu}"), found("a:3:É"));
});

test("grep answers a bad argument with one line and 2", async () => {
  using dir = folderOf({});
  for (
    const [message, ...args] of [
      ["grep: gone: No such file or directory", "x", "gone"],
      ["Invalid regular expression: /(/", "("],
      ["JavaScript patterns have no [:alpha:]", "[[:alpha:]]"],
      ['--max must be a whole number, received "1.5"', "x", "--max", "1.5"],
      ['--max must be a whole number, received "-1"', "x", "--max", "-1"],
      ["--max needs a value", "x", "--max"],
      ['Unknown --encoding "klingon"', "x", "--encoding", "klingon"],
      ["Unknown option -i", "-i", "x"],
      ['Unexpected "b"', "x", "a", "b"],
    ]
  ) {
    const { code, out, err } = await grep(dir.path, ...args);
    assertEquals([code, out, err.length], [2, [], 1]);
    assertStringIncludes(err[0], message);
  }
});
