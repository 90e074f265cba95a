/** Takes the code of a recipe from its page, so that tests run that very code. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { assertEquals } from "@std/assert";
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
export async function load(words: string, ...names: string[]) {
  using folder = scratch();
  const code = `${codeOf(words)}\nexport { ${names.join(", ")} };`;
  return await import(pathToFileURL(saveModule(folder.path, code)).href);
}
