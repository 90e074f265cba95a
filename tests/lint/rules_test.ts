/** The rules under Deno's own linter. tests/projects has the other linters. */
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import plugin from "../../lint/mod.ts";
import { codeBlocks, isWrong } from "./blocks.ts";
import { applyEdits, CASES, failures, placeOf } from "./cases.ts";

const onDeno = { skip: !("Deno" in globalThis) };

type Suggestion = { fix(fixer: object): Deno.lint.Fix };

/** Deno ignores suggestions, so they are taken from the reports on their way. */
function noting(suggestions: Deno.lint.Fix[]): Deno.lint.Plugin {
  const fixer = {
    replaceTextRange: (range: Deno.lint.Range, text: string) => ({
      range,
      text,
    }),
  };
  const rules = Object.entries(plugin.rules).map(([name, rule]) => [name, {
    create: (context: Deno.lint.RuleContext) =>
      rule.create({
        filename: context.filename,
        sourceCode: context.sourceCode,
        report(problem: Deno.lint.ReportData & { suggest?: Suggestion[] }) {
          problem.suggest?.forEach(({ fix }) => suggestions.push(fix(fixer)));
          context.report(problem);
        },
      }),
  }]);
  return { name: plugin.name, rules: Object.fromEntries(rules) };
}

function lint(code: string) {
  const suggestions: Deno.lint.Fix[] = [];
  const found = Deno.lint.runPlugin(noting(suggestions), "main.ts", code);
  const fixes = found.flatMap(({ fix }) => fix ?? []);
  const fixed = applyEdits(code, fixes);
  const suggested = applyEdits(code, [...fixes, ...suggestions]);
  const reports = found.map(({ id, range, message }) => ({
    rule: id.replace("coldflow/", ""),
    place: placeOf(code, range[0]),
    message,
  }));
  return { reports, fixed, suggested };
}

for (const rule of Object.keys(plugin.rules)) {
  test(`${rule} reports and fixes what its cases say`, onDeno, () => {
    const cases = CASES.filter((it) => it.rule === rule);

    assert(cases.length > 0);
    assertEquals(failures(cases, ({ code }) => lint(code)).join("\n\n"), "");
  });

  test(`the manual shows ${rule} on wrong code`, onDeno, () => {
    const page = new URL("../../docs/lint.md", import.meta.url);
    const section = readFileSync(page, "utf8").split(/^## /m)
      .find((text) => text.startsWith(`\`${rule}\``));
    const results = codeBlocks(section ?? "").map((block) => [
      isWrong(block),
      lint(block.code).reports.map((it) => it.rule),
    ]);

    assertEquals(results, [[true, [rule]]]);
  });
}

test("a message says how this callback gets its context", onDeno, () => {
  for (
    const [callback, advice] of [
      ["(n, c) => delay(1)", "Pass `c` as its second argument."],
      ["(n, c) => fetch(url, {})", "Add `...c` to its options."],
      ["(n) => delay(1)", "Name the callback's second parameter `ctx`, and"],
      ["(n, { emit }) => delay(1)", "context, and pass `{ signal }` as its"],
    ]
  ) {
    const { reports } = lint(
      `import { delay, transform } from "@coldflow/flow"; transform(${callback})`,
    );
    assertStringIncludes(reports[0].message, advice);
  }
});
