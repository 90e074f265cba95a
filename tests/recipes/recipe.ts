/** Takes the code of a recipe from its page, so that tests run that very code. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { assert, assertEquals } from "@std/assert";
import { read } from "../docs/pages.ts";
import { codeBlocks } from "../lint/blocks.ts";
import { scratch } from "../runtimes/processes.ts";

const PAGES = ["recipes.md", "service_recipes.md", "ui_recipes.md"];

/** The code under the one heading that contains `words`. */
export function codeOf(words: string): string {
  const blocks = PAGES
    .map((name) => read(new URL(`../../docs/${name}`, import.meta.url)))
    .flatMap((page) => page.split(/^## /m))
    .filter((section) => section.split("\n")[0].includes(words))
    .flatMap(codeBlocks);
  assertEquals(blocks.length, 1, `Expected one recipe for "${words}"`);
  return blocks[0].code;
}

/** Saves `code` as a module whose imports work from any folder. */
export function saveModule(folder: string, code: string): string {
  const path = join(folder, "recipe.mts");
  const resolved = code.replace(
    /(?<= from ")[^"]+(?=";$)/gm,
    (name) => import.meta.resolve(name),
  );
  writeFileSync(path, resolved);
  return path;
}

/** Runs a recipe, and gives its exports and the top-level names in `names`. */
export function load(words: string, ...names: string[]) {
  return run(`${codeOf(words)}\nexport { ${names.join(", ")} };`);
}

/** The stand-ins of each `loadWith`, where the recipe's module can import them. */
export const standIns: object[] = [];

/** Like `load`, but each import with a name in `fakes` gets that value instead. */
export function loadWith(fakes: object, words: string, ...names: string[]) {
  const faked = Object.keys(fakes);
  let code = codeOf(words);
  for (const name of faked) {
    const line = new RegExp(`^import (${name}|\\{ ${name} \\}) from .*`, "m");
    assert(line.test(code), `Expected "${words}" to import ${name}`);
    code = code.replace(line, "");
  }
  return run([
    `import { standIns } from "${import.meta.url}";`,
    `const { ${faked.join(", ")} } = standIns[${standIns.push(fakes) - 1}];`,
    code,
    `export { ${names.join(", ")} };`,
  ].join("\n"));
}

async function run(code: string) {
  using folder = scratch();
  return await import(pathToFileURL(saveModule(folder.path, code)).href);
}
