/**
 * Writes the lists in `deno.json` and `package.json` that follow from the
 * entry points. Run it after adding one to the `exports` of `deno.json`.
 *
 * Usage: `deno task manifests`
 */
import { writeFileSync } from "node:fs";
import deno from "../deno.json" with { type: "json" };
import npm from "../package.json" with { type: "json" };
import { LIBRARY } from "./entry_points.ts";

const entries = Object.entries(deno.exports);

/** Where npm's build puts what it makes of a source file. */
function built(path: string, ending: string): string {
  return path.replace(/^\.\/(.+)\.ts$/, `./dist/$1${ending}`);
}

function withLibrary(packed: string[]): string[] {
  return [...LIBRARY.filter((name) => !packed.includes(name)), ...packed];
}

const code = entries.map(([name, path]) => [name, built(path, ".js")]);
const types = entries.filter(([name]) => name !== ".")
  .map(([name, path]) => [name.slice("./".length), [built(path, ".d.ts")]]);

/** What each file should hold. */
export const MANIFESTS: Record<string, object> = {
  "deno.json": {
    ...deno,
    publish: { ...deno.publish, include: withLibrary(deno.publish.include) },
  },
  "package.json": {
    ...npm,
    files: withLibrary(npm.files),
    typesVersions: { "*": Object.fromEntries(types) },
    exports: Object.fromEntries(code),
  },
};

if (import.meta.main) {
  for (const [name, manifest] of Object.entries(MANIFESTS)) {
    const file = new URL(`../${name}`, import.meta.url);
    writeFileSync(file, `${JSON.stringify(manifest, null, 2)}\n`);
  }
}
