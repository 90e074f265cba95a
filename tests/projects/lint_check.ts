/** The installed lint plugin, under each linter and set up as the manual says. */
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertEquals, assertMatch } from "@std/assert";
import { captures } from "../docs/pages.ts";
import { codeBlocks } from "../lint/blocks.ts";
import { CASES, failures } from "../lint/cases.ts";
import { ROOT } from "../runtimes/processes.ts";
import { Project, read } from "./project.ts";

const MANUAL = read("docs/lint.md");
const README = read("README.md");
const [DENO_CONFIG, OXLINT_CONFIG] = captures(
  MANUAL,
  /^```json\n([^]*?)^```/gm,
);
const [ESLINT_CONFIG] = captures(
  README,
  /^```text\n(import coldflow[^]*?)^```/gm,
);
const [CLONE_CONFIG] = captures(README, /^```json\n([^]*?)^```/gm);

// deno-lint-ignore no-explicit-any
type Json = any;

interface Linter {
  files: Record<string, string>;
  command: string;
  /** Reads the JSON output, in which other rules may report too. */
  reports(
    output: Json,
  ): { file: string; rule: string; place: string; suggestions?: unknown[] }[];
}

const LINTERS: Record<string, Linter> = {
  ESLint: {
    files: { "eslint.config.mjs": ESLINT_CONFIG },
    // The rules of typescript-eslint have fixes of their own.
    command:
      `../node_modules/.bin/eslint --format json --rule "prefer-const: off" --rule "no-var: off"`,
    reports: (output) =>
      output.flatMap(({ filePath, messages }: Json) =>
        messages.map((
          { ruleId, message, line, column, suggestions }: Json,
        ) => ({
          file: basename(filePath),
          rule: ruleId ?? `coldflow/${message}`,
          place: `${line}:${column}`,
          suggestions,
        }))
      ),
  },
  "deno lint": {
    files: {
      "deno.json": JSON.stringify({
        lint: { ...JSON.parse(DENO_CONFIG).lint, rules: { tags: [] } },
      }),
    },
    command: "deno lint --json",
    reports({ diagnostics, errors }) {
      assertEquals(errors, []);
      return diagnostics.map(({ filename, code, range: { start } }: Json) => ({
        file: decodeURIComponent(basename(filename)),
        rule: code,
        place: `${start.line}:${start.col + 1}`,
      }));
    },
  },
  oxlint: {
    files: { ".oxlintrc.json": OXLINT_CONFIG },
    command: "../node_modules/.bin/oxlint --allow correctness --format json",
    reports: ({ diagnostics }) =>
      diagnostics.map(({ filename, code, message, labels: [label] }: Json) => ({
        file: basename(filename),
        rule: code?.replace(/\((.*)\)/, "/$1") ?? `coldflow/${message}`,
        place: `${label?.span.line}:${label?.span.column}`,
      })),
  },
};

for (const [name, { files, command, reports }] of Object.entries(LINTERS)) {
  test(`${name} reports and fixes what the cases say`, () => {
    const cases = CASES.map(({ file, code }) => [file, code]);
    using project = new Project("module", {
      ...files,
      ...Object.fromEntries(cases),
    });
    const text = (file: string) =>
      readFileSync(join(project.path, file), "utf8");
    // A linter that reports something exits with 1.
    const run = (flags: string) =>
      project.run(`${command} ${flags} case_*.ts > out.json || [ $? = 1 ]`);
    run("");
    const found = reports(JSON.parse(text("out.json")))
      .filter(({ rule }) => rule.startsWith("coldflow/"))
      .map((it) => ({ ...it, rule: it.rule.slice("coldflow/".length) }));
    run("--fix");

    const wrong = failures(CASES, ({ file }) => ({
      reports: found.filter((it) => it.file === file),
      fixed: text(file),
    }));
    assertEquals(wrong.join("\n\n"), "");
    if (name !== "ESLint") return;
    assertEquals(
      [
        ...new Set(
          found.filter((it) => it.suggestions?.length).map((it) => it.file),
        ),
      ].sort(),
      CASES.filter((it) => it.suggested !== it.fixed).map((it) => it.file)
        .sort(),
    );
  });
}

/** The README's first program, with its signal forgotten. */
function forgetful(specifier: string): string {
  return codeBlocks(README)[0].code
    .replace("fetch(url, { signal })", "fetch(url)")
    .replace("@coldflow/flow", specifier);
}

/** Asserts that a linter fails, and reports the forgotten signal once in each file. */
function assertFindsSignal(project: Project, linter: string, files: string[]) {
  const { command, reports } = LINTERS[linter];
  assertMatch(project.run(`${command} > out.json || echo failed`), /failed/);
  const output = readFileSync(join(project.path, "out.json"), "utf8");
  const found = reports(JSON.parse(output))
    .filter(({ rule }) => rule.startsWith("coldflow/"))
    .map(({ file, rule }) => `${file} ${rule}`);
  assertEquals(
    found.sort(),
    files.map((file) => `${file} coldflow/pass-context`).sort(),
  );
}

test("the README's set-up for ESLint finds a forgotten signal", () => {
  const files = ["first.mts", "first.ts", "first.tsx", "first.cts"];
  using project = new Project("commonjs", {
    "eslint.config.mjs": ESLINT_CONFIG,
    ...Object.fromEntries(files.map((it) => [it, forgetful("@coldflow/flow")])),
  });

  assertFindsSignal(project, "ESLint", files);
});

test("the README's set-up for Deno finds a forgotten signal", () => {
  using project = new Project("module", {
    "deno.json": CLONE_CONFIG.replace("/path/to/clone/", ROOT),
  });
  const specifiers = {
    "name.ts": "@coldflow/flow",
    "jsr.ts": "jsr:@coldflow/flow@^0.1.0",
    "npm.ts": "npm:@coldflow/flow@0.1.0",
    "absolute.ts": join(ROOT, "mod.ts"),
    "relative #1.mts": relative(project.path, join(ROOT, "mod.ts")),
    "url.ts": pathToFileURL(join(ROOT, "mod.ts")).href,
  };
  for (
    const [file, specifier] of Object.entries({
      ...specifiers,
      "other.ts": "./flow/mod.ts",
    })
  ) {
    writeFileSync(join(project.path, file), forgetful(specifier));
  }

  assertFindsSignal(project, "deno lint", Object.keys(specifiers));
});

test("the plugin has the types that ESLint and Deno ask for", () => {
  using project = new Project("module", {
    "main.ts": `import type { ESLint, Linter } from "eslint";
      import coldflow from "@coldflow/flow/lint";
      coldflow satisfies ESLint.Plugin;
      coldflow.configs.recommended satisfies Linter.Config;`,
    "deno.ts": `import coldflow from "@coldflow/flow/lint";
      coldflow satisfies Deno.lint.Plugin;`,
  });

  project.run("tsc --strict --noEmit --skipLibCheck --module nodenext main.ts");
  project.run("deno check deno.ts");
});
