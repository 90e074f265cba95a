/** The installed lint plugin, under each linter and set up as the manual says. */
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { codeBlocks } from "../lint/blocks.ts";
import { CASES, failures } from "../lint/cases.ts";
import { Project, read } from "./project.ts";

const MANUAL = read("docs/lint.md");
const [DENO_CONFIG, OXLINT_CONFIG] = [
  ...MANUAL.matchAll(/^```json\n([^]*?)^```/gm),
].map((match) => match[1]);

/** `reports` reads the JSON output, in which other rules may report too. */
const LINTERS = {
  ESLint: {
    files: {
      "manual.js": codeBlocks(MANUAL)[0].code,
      "eslint.config.js": `import { parser } from "typescript-eslint";
        import manual from "./manual.js";
        export default [
          ...manual,
          { files: ["*.ts"], languageOptions: { parser } },
        ];`,
    },
    command: "../node_modules/.bin/eslint --format json",
    reports: (output) =>
      output.flatMap(({ filePath, messages }) =>
        messages.map(({ ruleId, message, line, column }) => ({
          file: basename(filePath),
          rule: ruleId ?? `coldflow/${message}`,
          place: `${line}:${column}`,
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
      return diagnostics.map(({ filename, code, range: { start } }) => ({
        file: basename(filename),
        rule: code,
        place: `${start.line}:${start.col + 1}`,
      }));
    },
  },
  oxlint: {
    files: { ".oxlintrc.json": OXLINT_CONFIG },
    command: "../node_modules/.bin/oxlint --allow correctness --format json",
    reports: ({ diagnostics }) =>
      diagnostics.map(({ filename, code, message, labels: [label] }) => ({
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
  });
}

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
