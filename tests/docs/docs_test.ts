import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { brokenLinks, captures, pagesOf, prose, read } from "./pages.ts";

const ROOT = new URL("../../", import.meta.url);
const PAGES = pagesOf(ROOT);

function entryPoints(): URL[] {
  const { exports } = JSON.parse(read(new URL("deno.json", ROOT)));
  return Object.values<string>(exports).map((path) => new URL(path, ROOT));
}

/** Reads the source, as types leave no trace in a module at run time. */
function exportsOf(module: URL): string[] {
  const source = read(module);
  return [
    ...captures(
      source,
      /^export (?:abstract |async )?(?:class|const|function\*?|interface|type) (\w+)/gm,
    ),
    ...captures(source, /^export (?:type )?\{([^}]*)\}/gm)
      .flatMap((list) => captures(list, /(\w+)\s*(?:,|$)/g)),
    ...captures(source, /^export (?:type )?\* from "(.+)"/gm)
      .flatMap((path) => exportsOf(new URL(path, module))),
  ];
}

test("the scan of exports finds every value that an entry point has", async () => {
  for (const entry of entryPoints()) {
    const found = exportsOf(entry);
    const values = Object.keys(await import(entry.href));
    assert(values.length > 0);
    assertEquals(values.filter((name) => !found.includes(name)), []);
  }
});

test("the operator index has every export of every entry point", () => {
  const index = prose(new URL("docs/operators.md", ROOT));
  const listed = captures(index, /`(\w+)(?:\([^`]*\))?`/g);
  const exported = new Set(entryPoints().flatMap(exportsOf));
  exported.delete("default"); // the lint plugin, which has a page of its own
  assert(exported.has("WaitOptions") && exported.has("StateFlow"));
  assertEquals([...exported].filter((name) => !listed.includes(name)), []);
});

test("each name in the operator index links to the file that declares it", () => {
  const page = new URL("docs/operators.md", ROOT);
  const links = [...prose(page).matchAll(/\[`(\w+)`\]\(([^)]+)\)/g)];
  const linked = links
    .filter(([, name, path]) => exportsOf(new URL(path, page)).includes(name))
    .map(([, name]) => name);
  const exported = entryPoints().flatMap(exportsOf);

  assertEquals(linked.length, links.length);
  assertEquals(exported.filter((name) => !linked.includes(name)), ["default"]);
});

test("every relative link and image resolves, anchor included", () => {
  const broken = PAGES.flatMap((name) =>
    brokenLinks(new URL(name, ROOT)).map((link) => `${name}: ${link}`)
  );
  assertEquals(broken, []);
});

test("no code block is kept from running", () => {
  const ignoring = PAGES.filter((name) =>
    /^[\s>]*```.*\bignore\b/m.test(read(new URL(name, ROOT)))
  );
  assertEquals(ignoring, []);
});
