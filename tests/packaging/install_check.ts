import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { brokenLinks, pagesOf } from "../docs/pages.ts";
import {
  newestNode,
  onPath,
  ROOT,
  run,
  runtime,
  scratch,
} from "../runtimes/processes.ts";
import { install, pack } from "./tarball.ts";

const CONSUMER = join(ROOT, "tests/packaging/consumer.ts");
const PRINTED = "[[0,4],[16]] ready 60000 function";

const tarball = pack();

function project(source: string): { path: string } & Disposable {
  const folder = scratch();
  install(folder.path, source);
  copyFileSync(CONSUMER, join(folder.path, "main.ts"));
  return folder;
}

function compile(folder: string, ...options: string[]): string {
  return run(
    folder,
    "tsc",
    "--strict",
    "--target",
    "es2022",
    ...options,
    "main.ts",
  );
}

const SOURCES = {
  "the tarball": tarball,
  "a git URL of the last commit": `git+${pathToFileURL(ROOT)}`,
};

for (const [name, source] of Object.entries(SOURCES)) {
  test(`${name} installs, and runs on Node, Bun and Deno`, () => {
    using folder = project(source);
    const { path } = folder;
    compile(path, "--module", "nodenext");

    assertEquals(run(path, process.execPath, "main.js"), PRINTED);
    assertEquals(run(path, newestNode(), "main.js"), PRINTED);
    assertEquals(run(path, runtime("bun"), "main.ts"), PRINTED);
    assertEquals(
      run(path, onPath("deno"), "run", "--check", "main.ts"),
      PRINTED,
    );
  });
}

test("the declarations compile with the DOM's types, or Node's alone", () => {
  using folder = project(tarball);
  const dom = ["--lib", "es2022,dom", "--module", "preserve"];
  const node = [
    ...["--lib", "es2022", "--module", "nodenext", "--types", "node"],
    ...["--typeRoots", join(ROOT, "node_modules/@types")],
  ];

  assertEquals(compile(folder.path, ...dom), "");
  assertEquals(compile(folder.path, ...node), "");
});

test("a Deno script imports mod.ts directly, with no permission", () => {
  using folder = scratch();
  const { exports } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));
  const script = readFileSync(CONSUMER, "utf8").replace(
    /@coldflow\/flow([/\w]*)/g,
    (_, entry) => pathToFileURL(join(ROOT, exports[`.${entry}`])).href,
  );
  writeFileSync(join(folder.path, "main.ts"), script);

  assertEquals(run(folder.path, onPath("deno"), "run", "main.ts"), PRINTED);
});

test("the tarball holds the build, its source, the manual, the examples and the licence alone", () => {
  for (const file of run(ROOT, "tar", "-tf", tarball).split("\n")) {
    assertMatch(
      file,
      /^package\/(dist\/.*(?<!_test)\.(js|d\.ts)(\.map)?|(?!_tools|tests|bench).*(?<!_test|_check)\.ts|docs\/.*\.(md|svg)|examples\/.*\.(html|css|js)|(README|CONTRIBUTING)\.md|LICENSE|package\.json)$/,
    );
  }
});

test("the links of the README and the manual work in the installed package", () => {
  using folder = project(tarball);
  const root = pathToFileURL(join(folder.path, "node_modules/@coldflow/flow/"));
  assertEquals(brokenLinks(new URL("README.md", root)), []);

  // These two pages also link to tests and tools, which only a clone has.
  const forContributors = ["CONTRIBUTING.md", "docs/performance.md"];
  const onlyInClone = /^(\.\.\/)?(tests|bench|_tools|\.ci)\/|_test\.ts$/;
  for (const name of pagesOf(root)) {
    const broken = brokenLinks(new URL(name, root)).filter((link) =>
      !(forContributors.includes(name) && onlyInClone.test(link))
    );
    assertEquals(broken, [], name);
  }
});

test("publint and attw find nothing wrong with the tarball", () => {
  assertStringIncludes(run(ROOT, "publint", "--strict", tarball), "All good");
  const esmOnly = "--ignore-rules=cjs-resolves-to-esm";
  assertEquals(run(ROOT, "attw", tarball, "--quiet", esmOnly), "");
});
