/** What the installed package must keep, although its modules share files. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { build } from "esbuild";
import { ROOT, run, scratch } from "../runtimes/processes.ts";
import { install, pack } from "./tarball.ts";
import { bundleWithVite } from "./vite.ts";

const { exports } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));
const ENTRIES = Object.keys(exports);

const project = scratch();
after(() => project[Symbol.dispose]());
install(project.path, pack());
const DIST = join(project.path, "node_modules/@coldflow/flow/dist");

function specifier(entry: string): string {
  return `@coldflow/flow${entry.slice(1)}`;
}

function importSource(entry: string): Promise<object> {
  return import(pathToFileURL(join(ROOT, exports[entry])).href);
}

function runOnNode(program: string): string {
  writeFileSync(join(project.path, "main.js"), program);
  return run(project.path, process.execPath, "main.js");
}

/** The built files that importing the entry points loads. */
async function filesOf(...entries: string[]): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: entries.map(specifier),
    absWorkingDir: project.path,
    bundle: true,
    format: "esm",
    metafile: true,
    outdir: "out",
    write: false,
  });
  return Object.keys(metafile.inputs).map((it) => it.split("/dist/")[1]).sort();
}

test("the root loads one file for each folder", async () => {
  assertEquals(await filesOf("."), [
    "_core/_bundle.js",
    "channels/_bundle.js",
    "flow/_bundle.js",
    "mod.js",
    "operators/_bundle.js",
    "scope/_bundle.js",
  ]);
});

test("the lint plugin loads nothing of the engine", async () => {
  assertEquals(await filesOf("./lint"), ["lint/_bundle.js", "lint/mod.js"]);
});

test("no module is in two files, so all entry points share one engine", async () => {
  const modules = (await filesOf(...ENTRIES))
    .map((file) => join(DIST, `${file}.map`))
    .filter(existsSync)
    .flatMap((map) =>
      JSON.parse(readFileSync(map, "utf8")).sources
        .map((source: string) => join(dirname(map), source))
    );

  assert(modules.includes(join(DIST, "../_core/token.ts")));
  assertEquals(modules, [...new Set(modules)]);
});

test("each entry point has the exports of its source, under their own names", async () => {
  const describe = (module: object) =>
    Object.entries(module).map(([key, it]) => `${key} ${it.name}`).sort();

  for (const entry of ENTRIES) {
    const printed = runOnNode(`import * as module from "${specifier(entry)}";
      console.log(JSON.stringify((${describe})(module)));`);
    assertEquals(JSON.parse(printed), describe(await importSource(entry)));
  }
});

test("no class is named after a variable that the build renamed", async () => {
  for (const file of await filesOf(...ENTRIES)) {
    const code = readFileSync(join(DIST, file), "utf8");
    assertEquals(code.match(/\w+\$\d+ = class|class \w+\$\d+/), null);
  }
});

test("console.log prints the names of classes", () => {
  const printed = runOnNode(`import * as f from "@coldflow/flow";
    const state = new f.MutableStateFlow(1);
    console.log(state, f.deriveState([state], (n) => n), new f.Channel());`);

  assertMatch(printed, /^MutableStateFlow \{.*\} \w*StateFlow \{.*\} Channel/);
});

test("testCancellation tells the user's stack frames from the library's", () => {
  const printed = runOnNode(`import { delay } from "@coldflow/flow";
    import { testCancellation } from "@coldflow/flow/testing";
    await testCancellation(() => delay(100))
      .catch((error) => console.log(error.message));`);

  assertMatch(printed, /\bdelay\b[^]*main\.js:3/);
  assertEquals(printed.match(/.*\/dist\/.*/), null);
});

async function bundleWithEsbuild(contents: string): Promise<string> {
  const { outputFiles, warnings } = await build({
    stdin: { contents, resolveDir: project.path },
    bundle: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  assertEquals(warnings, []);
  return outputFiles[0].text;
}

/** The classes and functions at the top level, without a bundler's suffixes. */
function declaredIn(code: string): string[] {
  return code.match(
    /(?<=^(async )?function\*? )[a-z]+|(?<=^var )[a-z]+(?=[$\d]* = .*\bclass\b)/gim,
  ) ?? [];
}

/** What importing `name` takes from the package, and not from the source. */
async function surplus(
  name: string,
  bundle: (program: string) => Promise<string>,
): Promise<string[]> {
  const take = async (from: string) =>
    declaredIn(await bundle(`export { ${name} } from "${from}";`));
  const needed = await take(join(ROOT, "mod.ts"));
  assert(needed.length > 0);
  return (await take(join(DIST, "mod.js"))).filter((it) =>
    !needed.includes(it)
  );
}

/** Some from each folder, which leave out the larger classes beside them. */
const SAMPLES = [
  ...["delay", "Mutex", "scope", "Channel", "select"],
  ...["flow", "fromEvent", "MutableStateFlow", "map", "buffer"],
];

for (
  const [bundler, bundle] of Object.entries({
    esbuild: bundleWithEsbuild,
    Vite: (program: string) => bundleWithVite(program, { minify: false }),
  })
) {
  test(`${bundler} takes no more from the package than from the source`, async () => {
    for (const name of SAMPLES) {
      assertEquals(await surplus(name, bundle), [], name);
    }
  });
}
