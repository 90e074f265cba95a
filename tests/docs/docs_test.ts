import { existsSync, readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";

const ROOT = new URL("../../", import.meta.url);
const PAGES = [
  "README.md",
  ...readdirSync(new URL("docs/", ROOT))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

function read(file: URL): string {
  return readFileSync(file, "utf8");
}

/** What the first group of `pattern` captures, at each match. */
function captures(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1]);
}

function prose(page: URL): string {
  return read(page).replace(/^```[^]*?^```/gm, "");
}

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

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: URL): string[] {
  return captures(prose(page), /^#+ (.+)/gm).map((heading) =>
    heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
  );
}

function resolves(link: URL): boolean {
  const file = new URL(link.pathname, link);
  if (!existsSync(file)) return false;
  return !link.hash || !file.pathname.endsWith(".md") ||
    anchorsOf(file).includes(link.hash.slice(1));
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
  assert(exported.has("WaitOptions") && exported.has("StateFlow"));
  assertEquals([...exported].filter((name) => !listed.includes(name)), []);
});

test("every relative link and image resolves, anchor included", () => {
  const broken = PAGES.flatMap((name) => {
    const page = new URL(name, ROOT);
    const text = prose(page).replace(/`[^`]*`/g, "");
    return captures(text, /(?:\]\(|^\[.+\]: |\b(?:href|src)=")([^\s")]+)/gm)
      .filter((target) => !/^[a-z]+:/.test(target))
      .filter((target) => !resolves(new URL(target, page)))
      .map((target) => `${name}: ${target}`);
  });
  assertEquals(broken, []);
});

test("no code block is kept from running", () => {
  const ignoring = PAGES.filter((name) =>
    /^[\s>]*```.*\bignore\b/m.test(read(new URL(name, ROOT)))
  );
  assertEquals(ignoring, []);
});
