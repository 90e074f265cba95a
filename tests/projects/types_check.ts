/** The installed declarations, under the oldest TypeScript that they support and the newest. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { ROOT } from "../runtimes/processes.ts";
import { type Package, PACKAGES, Project, read } from "./project.ts";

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
  from: Package,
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
  }, from);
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

/** It uses no `using`, so it needs nothing that ES2022 lacks. */
const PLAIN = `
  import { Channel, createScope, flowOf } from "@coldflow/flow";

  type IsAny<T> = 0 extends 1 & T ? true : false;
  for (const source of [flowOf(1), flowOf(1).values(), new Channel<number>()]) {
    for await (const n of source) {
      n satisfies number;
      false satisfies IsAny<typeof n>;
    }
  }
  createScope().cancel();
`;

for (const from of PACKAGES) {
  // Only the package for npm brings the types of `using` along.
  const lib = ["es2022", "dom", ...from === "JSR" ? ["esnext.disposable"] : []];

  for (const [version, module, moduleResolution] of SET_UPS) {
    // `node10` does not read `exports`, and JSR writes no `typesVersions`.
    if (from === "JSR" && moduleResolution === "node10") continue;

    test(`${from}: every entry point has its types under TypeScript ${version}, ${moduleResolution}`, () => {
      const files = { "main.ts": read("tests/packaging/consumer.ts") };
      const options = { module, moduleResolution, lib, types: [] };
      assertEquals(compile(from, version, options, files), []);
    });
  }

  for (const version of ["5.4", "newest"] as const) {
    test(`${from}: for await has its type under TypeScript ${version}, with only ES2022 and the DOM`, () => {
      const options = { module: "nodenext", lib: ["es2022", "dom"], types: [] };
      assertEquals(compile(from, version, options, { "main.ts": PLAIN }), []);
    });

    test(`${from}: the tests of types pass under TypeScript ${version}`, () => {
      // The tests above check our declarations. Other packages' are their own affair.
      const options = {
        module: "nodenext",
        types: ["node"],
        skipLibCheck: true,
      };
      const errors = compile(from, version, options, TYPE_TESTS);
      assertEquals(
        errors.filter((error) => version === "newest" || !needsNewer(error)),
        [],
      );
    });
  }
}
