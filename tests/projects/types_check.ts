/** The installed declarations, under the oldest TypeScript that they support and the newest. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { ROOT } from "../runtimes/processes.ts";
import { Project, read } from "./project.ts";

const TSC = {
  "5.4": join(ROOT, "tests/projects/node_modules/.bin/tsc"),
  newest: join(ROOT, "node_modules/.bin/tsc"),
};

/** The newest has dropped `node10`. */
const SET_UPS = [
  ["5.4", "esnext", "node10"],
  ["5.4", "esnext", "bundler"],
  ["5.4", "nodenext", "nodenext"],
  ["newest", "esnext", "bundler"],
  ["newest", "nodenext", "nodenext"],
] as const;

/** Statements in the tests of types that need more of the language than 5.4 has. */
const NEWER_THAN_5_4 = [
  // An arrow function as a type guard, with no `is`.
  /\(x\) => typeof x === /,
  // A tuple, known to be one only from the type arguments of the next stage.
  /toMap<string, number>\(\)/,
  // A typed array that names its kind of buffer.
  /Uint8Array</,
];

const TYPE_TESTS = Object.fromEntries(
  readdirSync(join(ROOT, "tests/types"))
    .map((name) => [name, read(`tests/types/${name}`)]),
);

/** The compiler's errors, one in a line. */
function compile(
  version: keyof typeof TSC,
  options: object,
  files: Record<string, string>,
): string[] {
  const compilerOptions = {
    strict: true,
    target: "es2022",
    noEmit: true,
    allowImportingTsExtensions: true,
    ...options,
  };
  using project = new Project("module", {
    ...files,
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  return project.run(`${TSC[version]} || test $? -le 2`)
    .split(/\n(?! )/).filter(Boolean);
}

function needsNewer(error: string): boolean {
  const [, name, line] = error.match(/^(\w+\.ts)\((\d+)/) ?? [];
  if (!name) return false;
  const statement = TYPE_TESTS[name].split("\n").slice(0, Number(line))
    .join("\n").split(/;\n/).at(-1)!;
  return NEWER_THAN_5_4.some((pattern) => pattern.test(statement));
}

for (const [version, module, moduleResolution] of SET_UPS) {
  test(`every entry point has its types under TypeScript ${version}, ${moduleResolution}`, () => {
    const files = { "main.ts": read("tests/packaging/consumer.ts") };
    const options = { module, moduleResolution, types: [] };
    assertEquals(compile(version, options, files), []);
  });
}

for (const version of ["5.4", "newest"] as const) {
  test(`the tests of types pass under TypeScript ${version}`, () => {
    // The test above checks our declarations. Other packages' are their own affair.
    const options = { module: "nodenext", types: ["node"], skipLibCheck: true };
    const errors = compile(version, options, TYPE_TESTS);
    assertEquals(
      errors.filter((error) => version === "newest" || !needsNewer(error)),
      [],
    );
  });
}
