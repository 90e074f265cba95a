/**
 * Compiles the library's code to one file for each folder, because Node's start
 * takes time for each file that it loads. Imports between folders point one
 * way, so these files form no circle, and all entry points share them.
 */
import { readFileSync } from "node:fs";
import { relative, sep } from "node:path";
import { build, RolldownMagicString } from "rolldown";

const { exports } = JSON.parse(readFileSync("deno.json", "utf8"));

/** Programs also import `flow/worker` by its path. */
const ENTRIES = [...Object.values(exports), "./flow/worker.ts"];

/** `./flow/mod.ts` gives `flow/mod`. */
function nameOf(path) {
  return relative(".", path).replaceAll(sep, "/").replace(/\.ts$/, "");
}

const input = Object.fromEntries(ENTRIES.map((path) => [nameOf(path), path]));

/** The built file that holds a module. An entry point has its own. */
function fileFor(path) {
  const name = nameOf(path);
  if (name in input) return null;
  const [folder] = name.split("/");
  // `testing/_call_site.ts` tells stack frames apart by the names of the files.
  return folder === "testing" ? name : `${folder}/_bundle`;
}

/**
 * The bundler keeps `import "./scope/mod.js"` for effects that no module of the
 * library has. Node would load the file for nothing, and esbuild would warn.
 */
const dropBareImports = {
  name: "drop-bare-imports",
  renderChunk(code) {
    const text = new RolldownMagicString(code);
    for (const { type, specifiers, start, end } of this.parse(code).body) {
      if (type !== "ImportDeclaration" || specifiers.length > 0) continue;
      text.remove(start, end);
    }
    return text.hasChanged() ? text : null;
  },
};

export async function bundle() {
  await build({
    input,
    platform: "neutral",
    tsconfig: "_tools/package/tsconfig.json",
    transform: { target: "es2022" },
    preserveEntrySignatures: "allow-extension",
    plugins: [dropBareImports],
    output: {
      dir: "dist",
      chunkFileNames: "[name].js",
      codeSplitting: {
        groups: [{ name: fileFor, debugName: "folders" }],
        includeDependenciesRecursively: false,
      },
      comments: { jsdoc: false },
      minify: false,
      minifyInternalExports: false,
      sourcemap: true,
      sourcemapExcludeSources: true,
    },
  });
}
