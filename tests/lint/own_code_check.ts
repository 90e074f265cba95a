/** The examples, and the code of the manual and of doc comments, pass the lint rules. */
import { readdirSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import plugin from "../../lint/mod.ts";
import { pagesOf, read } from "../docs/pages.ts";
import { codeBlocks, isWrong } from "./blocks.ts";

const ROOT = new URL("../../", import.meta.url);
const require = createRequire(new URL("tests/projects/", ROOT));
const { Linter } = require("eslint");
const { parser } = require("typescript-eslint");

const CONFIG = [plugin.configs.recommended, {
  files: ["*.ts"],
  languageOptions: { parser },
  linterOptions: { reportUnusedDisableDirectives: "error" },
}];

/** The reports for some code that starts on a line of a file. */
function lint(file: string, code: string, line = 1): string[] {
  const reports: { line: number; ruleId: string; message: string }[] =
    new Linter().verify(code, CONFIG, "main.ts");
  return reports.map((report) =>
    `${file}:${line + report.line - 1} ${report.ruleId}: ${report.message}`
  );
}

test("the examples pass the rules", () => {
  const files = readdirSync(new URL("examples/", ROOT), { recursive: true })
    .map((name) => `examples/${name}`)
    .filter((file) => /(?<!_test|_check)\.[jt]s$/.test(file));
  const reports = files.flatMap((it) => lint(it, read(new URL(it, ROOT))));

  assert(files.length > 0);
  assertEquals(reports.join("\n"), "");
});

test("the code of the manual passes the rules, unless it is marked as wrong", () => {
  const blocks = pagesOf(ROOT).flatMap((page) =>
    codeBlocks(read(new URL(page, ROOT))).map((it) => ({ page, ...it }))
  );
  const reports = blocks.filter((block) => !isWrong(block))
    .flatMap(({ page, code, line }) => lint(page, code, line));

  assert(blocks.length > 0);
  assertEquals(reports.join("\n"), "");
});

test("the examples in doc comments pass the rules", () => {
  const { publish } = JSON.parse(read(new URL("deno.json", ROOT)));
  const files = (publish.include as string[]).flatMap((path) =>
    statSync(new URL(path, ROOT)).isDirectory()
      ? readdirSync(new URL(path, ROOT), { recursive: true })
        .map((name) => `${path}/${name}`)
      : [path]
  ).filter((file) => /(?<!_test|_check)\.ts$/.test(file));
  const blocks = files.flatMap((file) => {
    const text = read(new URL(file, ROOT)).replace(/^ +\* ?/gm, "");
    return codeBlocks(text).map((it) => ({ file, ...it }));
  });
  const reports = blocks.filter((block) => !isWrong(block))
    .flatMap(({ file, code, line }) => lint(file, code, line));

  assert(blocks.length > 0);
  assertEquals(reports.join("\n"), "");
});
