import { firstOrUndefined, from, lines } from "@coldflow/flow";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { finish, folderOf, start } from "../tests/support/run_example.ts";

const PEOPLE = 'id,name\n007,"Zoë, ""Z"" "\n2,"two\nlines"\n3,\n';
const TABLE = [["007", 'Zoë, "Z" '], ["2", "two\nlines"], ["3", ""]];

const numbered = (length: number, name = "n") =>
  Array.from({ length }, (_, id) => [`${id}`, name]);
const csvOf = (rows: unknown[]) => `id,name\n${rows.join("\n")}\n`;

/** A folder with `in.csv`, which is imported into the table `in` of `out.db`. */
function importer(content: string | Uint8Array) {
  const dir = folderOf({ "in.csv": content });
  const db = new DatabaseSync(`${dir.path}/out.db`);
  const begin = (...args: string[]) =>
    start("import_csv.ts", ["-RW"], ["in.csv", "out.db", ...args], dir.path);
  const query = (sql: string) => db.prepare(sql).all().map(Object.values);
  return {
    db,
    begin,
    query,
    run: (...args: string[]) => finish(begin(...args)),
    rows: () => query('SELECT * FROM "in"'),
    replace: (text: string) =>
      Deno.writeTextFileSync(`${dir.path}/in.csv`, text),
    rejects: () =>
      Deno.readTextFileSync(`${dir.path}/out.db.rejects.jsonl`).trim()
        .split("\n").map((line) => Object.values(JSON.parse(line)).slice(1)),
    [Symbol.dispose]() {
      db.close();
      dir[Symbol.dispose]();
    },
  };
}

/** Starts an import whose first batch has to wait, and presses Ctrl-C once. */
async function interruptWhileLocked(it: ReturnType<typeof importer>) {
  it.db.exec(`
    CREATE TABLE "in" (id, name);
    CREATE TABLE csv_imports (name PRIMARY KEY, line, hash);
    BEGIN IMMEDIATE`);
  const child = it.begin();
  const said = from(child.stderr).pipe(lines()).values();
  const next = async () => (await said.next()).value;
  assertEquals(await next(), "Waiting for the database's lock");
  child.kill("SIGINT");
  assertEquals(await next(), "Storing what was read; Ctrl-C again aborts");
  const end = async () => ({
    out: await from(child.stdout).pipe(lines(), firstOrUndefined()),
    err: await Array.fromAsync(said),
    code: (await child.status).code,
  });
  return { child, end };
}

const utf16 = Buffer.from(`\ufeff${PEOPLE}`, "utf16le");
for (
  const [form, content, ...args] of [
    ["a BOM and CRLF", `\ufeff${PEOPLE.replace(/\n(?!lines)/g, "\r\n")}`],
    ["UTF-16, big-endian", Buffer.from(utf16).swap16()],
    [
      "UTF-16 in two gzip members",
      Buffer.concat(
        [utf16.subarray(0, 9), utf16.subarray(9)].map((it) => gzipSync(it)),
      ),
    ],
    ["semicolons and empty rows", `\n${PEOPLE.replace(/,(?! )/g, ";")};\n \n`],
    ["tabs", PEOPLE.replace(/,(?! )/g, "\t")],
    ["padding", `sep=,\n${PEOPLE.replace(/,(?! )/g, " , ").trim()},`],
    [
      "a title, in Latin-1",
      Buffer.from(`People\n${PEOPLE}`, "latin1"),
      ...["--header-line=2", "--encoding=latin1"],
    ],
  ] as const
) {
  test(`a file with ${form} gives the same table`, async () => {
    using it = importer(content);
    assertEquals(await it.run(...args), {
      code: 0,
      out: ["Read 3 new rows: 3 stored, 0 rejected"],
      err: [],
    });
    assertEquals(it.rows(), TABLE);
  });
}

test("what cannot be imported gets one line that names the cause", async () => {
  await Promise.all(([
    ["is empty", ""],
    ["Line 1 is no header", "People\nid;name\n1;a\n2;b\n"],
    ["column 2 has no name", "a,,c\n1,2,3\n"],
    ["duplicate column name", "a,A\n1,2\n"],
    ["--encoding", Buffer.from(PEOPLE, "latin1")],
    ["UTF-16", Buffer.from("a,b\n1,2\n", "utf16le")],
    ["Cannot unzip", gzipSync(PEOPLE).subarray(0, -10)],
    ["Usage:", PEOPLE, "extra"],
  ] as const).map(async ([cause, content, ...args]) => {
    using it = importer(content);
    const { code, err } = await it.run(...args);
    assertStringIncludes(err.join(), cause);
    assertEquals([code, err.length], [1, 1]);
  }));
});

test("a file of another kind or encoding gets advice that fits the command", async () => {
  const zip = Buffer.from("PK\x03\x04\x14\0\x06\0\xff\n", "latin1");
  for (
    const [advice, content, ...args] of [
      [
        "line 2: it is not valid utf-8; name the file's own encoding, as in --encoding windows-1252",
        Buffer.from(PEOPLE, "latin1"),
      ],
      ["as in --encoding utf-16le", Buffer.from("é,b\n1,2\n", "utf16le")],
      [
        "though its byte order mark says so",
        Buffer.from("\xef\xbb\xbfa\n\xe9\n", "latin1"),
      ],
      ["UTF-32; save it as UTF-8", Buffer.from("fffe000061000000", "hex")],
      ["save the sheet as CSV", zip],
      ["save the sheet as CSV", gzipSync(zip), "--encoding=latin1"],
      ["save the sheet as CSV", Buffer.from("d0cf11e0a1b11ae1", "hex")],
      ["FILE comes before DATABASE", "SQLite format 3\0"],
      ["longer than 16777216 characters", gzipSync("x".repeat(2 ** 24 + 10))],
      ['Unknown --encoding "klingon"', PEOPLE, "--encoding=klingon"],
      ["--delimiter must", PEOPLE, "--delimiter="],
    ] as const
  ) {
    using it = importer(content);
    const { code, err } = await it.run(...args);
    assertStringIncludes(err[0], advice);
    assert(!/fatal|maxLength|through/.test(err[0]), err[0]);
    assertEquals([code, err.length], [1, 1]);
  }
});

test("a comma in a column's name is not taken for the delimiter", async () => {
  for (
    const [content, row, ...args] of [
      ["Name, Vorname;Betrag\nLee;12\n", ["Lee", "12"]],
      ["Price, EUR|Weight, kg\n12,5|3\n", ["12,5", "3"]],
      ["Name, Vorname;Betrag;Ort\nLee, Ann;12;Ulm\n", [
        "Lee, Ann",
        "12",
        "Ulm",
      ]],
      ['id;"Name, Vorname"\n1;"Lee, Ann"\n', ["1", "Lee, Ann"]],
      ["id,a;b;c\n1,x\n", ["1", "x"]],
      ["id,\tname\n1,\tx\n", ["1", "x"]],
      ["a, b\tc\n1, 2\t3\n", ["1, 2", "3"], "--delimiter=\\t"],
    ] as [string, string[], ...string[]][]
  ) {
    using it = importer(content);
    assertEquals(
      [(await it.run(...args)).code, it.rows()],
      [0, [row]],
      content,
    );
  }
});

test("a file that two delimiters fit needs --delimiter", async () => {
  for (const delimiter of ";\t|") {
    for (
      const rows of [
        [["Name, Vorname", "Betrag"], ["Lee, Ann", "12"]],
        [["Price, EUR", "Weight, kg"], ["12,5", "3,2"]],
      ]
    ) {
      using it = importer(rows.map((row) => row.join(delimiter)).join("\n"));
      const { code, err } = await it.run();
      assertEquals(code, 1);
      assertStringIncludes(err[0], "--delimiter");
      await it.run("--delimiter", delimiter);
      assertEquals(it.rows(), rows.slice(1));
    }
  }
});

test("a line break in quotes is kept as it is, and counts as one line", async () => {
  const values = ["a\r\nb", "c\rd", "e\nf"];
  for (const end of ["\r\n", "\r", "\n"]) {
    const rows = values.map((value) => `1,"${value}"`);
    using it = importer(["id,name", ...rows, "", "short", "2,g"].join(end));
    await it.run();
    assertEquals(it.rows().map(([, name]) => name), [...values, "g"]);
    assertEquals(it.rejects(), [[9, "Expected 2 fields, found 1", "short"]]);
  }
});

test("an import resumes though the file was saved with other line ends", async () => {
  using it = importer(PEOPLE);
  await it.run();
  it.replace(`${PEOPLE}4,d\n`.replaceAll("\n", "\r\n"));
  await it.run();
  assertEquals(it.rows(), [...TABLE, ["4", "d"]]);
});

test("an empty cell is NULL in a nullable column that is not for text", async () => {
  for (const strict of ["STRICT", ""]) {
    using it = importer('id,N,r,t\n1,,"",\n,2,2.5,no id\n');
    it.db.exec(
      `CREATE TABLE "in" (id INTEGER PRIMARY KEY, n INTEGER, r REAL, t TEXT) ${strict}`,
    );
    await it.run();
    assertEquals(it.rows(), [[1, null, null, ""]]);
    assertEquals(it.rejects(), [[3, "datatype mismatch", ",2,2.5,no id"]]);
  }
});

test("two names for one column of an existing table are refused", async () => {
  for (const header of ["id,name,Name", "id,name,name", "id,name,rowid"]) {
    using it = importer(`${header}\n1,a,2\n`);
    it.db.exec('CREATE TABLE "in" (id INTEGER PRIMARY KEY, name)');
    const { code, err } = await it.run();
    assertEquals([code, it.rows()], [1, []], header);
    assertStringIncludes(err[0], "duplicate column name");
  }
});

test("bad rows go to the reject file, with their line and reason", async () => {
  using it = importer(
    'id,name\n1,"a\nb"\n\n2\n3,5" nail\n4,"Big" Jim\n1,again\n5,e,f\n6,g\n7,h\n8,i\n',
  );
  it.db.exec('CREATE TABLE "in" (id INTEGER UNIQUE, name TEXT) STRICT');
  const { code, out } = await it.run();
  assertEquals([code, out], [2, ["Read 9 new rows: 5 stored, 4 rejected"]]);
  assertEquals(it.rows().slice(0, 2), [[1, "a\nb"], [3, '5" nail']]);
  assertEquals(it.rejects(), [
    [5, "Expected 2 fields, found 1", "2"],
    [7, "A quote is out of place", '4,"Big" Jim'],
    [8, "UNIQUE constraint failed: in.id", "1,again"],
    [9, "Expected 2 fields, found 3", "5,e,f"],
  ]);

  assertEquals((await it.run()).out, ["Read 0 new rows: 0 stored, 0 rejected"]);
  assertEquals(it.rejects().length, 4);
});

test("rows of units or totals are stored, with a warning", async () => {
  using it = importer("item,weight\n,kg\nnuts,1\nbolts,2\nTotal,3\n");
  assertEquals((await it.run()).err, [
    "Warning: line 2 looks like units, but is taken as data",
    "Warning: line 5 looks like totals, but is taken as data",
  ]);
  assertEquals(it.rows().length, 4);
});

test("names and values stay data in SQL", async () => {
  const attack = `x"); DROP TABLE csv_imports; --'`;
  const field = `"${attack.replaceAll('"', '""')}"`;
  using it = importer(`${field},select,?\n${field},:a,NULL\n`);
  assertEquals((await it.run("--table", attack)).code, 0);
  assertEquals(
    it.db.prepare(`SELECT * FROM ${field}`).all().map(Object.entries),
    [
      [[attack, attack], ["select", ":a"], ["?", "NULL"]],
    ],
  );
});

test("a batch ends at 1,000 rows or a mebibyte", async () => {
  const rows = [...numbered(1002), ...numbered(3, "x".repeat(400_000))];
  using it = importer(csvOf(rows));
  it.db.exec(`
    CREATE TABLE csv_imports (name PRIMARY KEY, line, hash);
    CREATE TABLE commits (line);
    CREATE TRIGGER log AFTER INSERT ON csv_imports
    BEGIN INSERT INTO commits VALUES (new.line); END`);
  await it.run();
  assertEquals(it.query("SELECT * FROM commits").flat(), [1001, 1005, 1006]);
});

test("a broken file loses no row, and once mended adds the rest", async () => {
  const rows = numbered(1500);
  using it = importer(csvOf(rows.with(1234, ["1234", '"oops'])));
  assertEquals((await it.run()).err, [
    "Line 1236: a quote is not closed, or a row is huge",
  ]);
  assertEquals(it.rows(), rows.slice(0, 1234));

  it.replace(csvOf(rows));
  assertEquals((await it.run()).code, 0);
  assertEquals(it.rows(), rows);
});

test("a resumed import notices that the file was replaced", async () => {
  using it = importer(csvOf(numbered(3)));
  await it.run();
  for (const rows of [numbered(5, "other"), numbered(3, "o"), numbered(2)]) {
    it.replace(csvOf(rows));
    const { code, err } = await it.run();
    assertStringIncludes(err[0], "The file was replaced");
    assertEquals([code, it.rows()], [1, numbered(3)]);
  }
  it.db.exec('DROP TABLE "in"');
  await it.run();
  assertEquals(it.rows(), numbered(2));
});

test("Ctrl-C stops reading and stores what was read", async () => {
  const rows = numbered(4000).with(10, ["short"]);
  using it = importer(gzipSync(csvOf(rows)));
  const { end } = await interruptWhileLocked(it);
  it.db.exec("COMMIT");
  const { code, out } = await end();

  const stored = it.rows().length;
  assert(stored >= 999 && stored < 3000);
  assertEquals([code, out], [
    130,
    `Read ${stored + 1} new rows: ${stored} stored, 1 rejected`,
  ]);
  await it.run();
  assertEquals(it.rows(), rows.toSpliced(10, 1));
  assertEquals(it.rejects().length, 1);
});

test("a second Ctrl-C aborts a drain that is stuck", async () => {
  using it = importer(csvOf(numbered(2000)));
  const { child, end } = await interruptWhileLocked(it);
  child.kill("SIGINT");
  assertEquals(await end(), {
    code: 130,
    out: undefined,
    err: ["Aborted; run it again to carry on"],
  });
  assertEquals(it.rows(), []);
});

test("--monitor adds a table to standard error, and changes nothing else", async () => {
  using it = importer(PEOPLE);
  const { code, out, err } = await it.run("--monitor");
  assertEquals([code, out, it.rows()], [
    0,
    ["Read 3 new rows: 3 stored, 0 rejected"],
    TABLE,
  ]);
  assert(err.some((line) => /^collector +3 .* done$/.test(line)), `${err}`);
});
