/** Each test runner, set up with the commands and files that the manual shows. */
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertMatch } from "@std/assert";
import { newestNode, ROOT } from "../runtimes/processes.ts";
import { Project, read } from "./project.ts";

const PAGE = read("docs/testing.md");

function fromPage(pattern: string): string {
  const found = PAGE.match(new RegExp(pattern, "m"));
  assert(found, `The page has nothing like ${pattern}`);
  return found[1];
}

/** A runner's command in the page's table, and the same with jsdom. */
function commands(runner: string): { node: string; jsdom: string } {
  const row = fromPage(`^\\| ${runner} +\\|(.*)`);
  const [, node, , flag] = row.split("`");
  return { node, jsdom: `${node} ${flag}` };
}

function shown(...names: string[]): Record<string, string> {
  return Object.fromEntries(
    names.map((name) => [name, fromPage(`\`${name}\`:\\s+\`{3}json([^\`]+)`)]),
  );
}

/** A file for each way to fake the clock, as each must import the library anew. */
function clockTests(runner: string): Record<string, string> {
  const files = ["before", "after", "never"].map((faked) => [
    `${faked}.test.js`,
    `import { testClock } from "./clock.js"; testClock("${faked}");`,
  ]);
  return {
    ...Object.fromEntries(files),
    "clock.js": read("tests/projects/specs/clock.js"),
    "runner.js": read(`tests/projects/runners/${runner}.js`),
  };
}

function assertAllPass(output: string): void {
  assertMatch(output, /\b13 pass|\bpass 13\b/, output);
}

for (const environment of ["node", "jsdom"] as const) {
  test(`Vitest, in ${environment}`, () => {
    using project = new Project("module", clockTests("vitest"));
    assertAllPass(project.run(commands("Vitest")[environment]));
  });

  test(`Jest, in ${environment}`, () => {
    using project = new Project("commonjs", {
      ...clockTests("jest"),
      ...shown("babel.config.json", "jest.config.json"),
    });
    assertAllPass(project.run(commands("Jest")[environment]));
  });

  test(`Jest with native modules, in ${environment}`, () => {
    using project = new Project("module", clockTests("jest"));
    const options = fromPage("`(NODE_OPTIONS=.*?)`");
    assertAllPass(project.run(`${options} ${commands("Jest")[environment]}`));
  });
}

for (const timers of ["node", "sinon"]) {
  test(`Node's runner, old and new, with the fake timers of ${timers}`, () => {
    using project = new Project("module", clockTests(timers));
    const { node } = commands("Node");
    assertAllPass(project.run(node));
    assertAllPass(project.run(node.replace("node", newestNode())));
  });
}

test("Deno's runner", () => {
  using project = new Project("module", clockTests("node"));
  // Deno checks the types of `node:test` against the project's own `@types/node`.
  const types = "node_modules/@types";
  symlinkSync(join(ROOT, types), join(project.path, types));
  assertAllPass(project.run(commands("Deno").node));
});

test("Bun's runner", () => {
  using project = new Project("module", clockTests("bun"));
  assertAllPass(project.run(commands("Bun").node));
});

test("Vue's reactivity, and React in StrictMode", () => {
  using project = new Project("module", {
    "vue.test.js": read("tests/projects/specs/vue.js"),
    "react.test.js": read("tests/projects/specs/react.js"),
  });
  assertMatch(project.run(commands("Vitest").jsdom), /Test Files +2 passed/);
});
