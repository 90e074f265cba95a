/** Reads the manual's pages and their links, in a clone or an installed package. */
import { existsSync, readdirSync, readFileSync } from "node:fs";

/** The paths of the pages in `root` and in its `docs/`, relative to `root`. */
export function pagesOf(root: URL): string[] {
  return ["", "docs/"].flatMap((folder) =>
    readdirSync(new URL(`./${folder}`, root))
      .filter((name) => name.endsWith(".md"))
      .map((name) => folder + name)
  );
}

export function read(file: URL): string {
  return readFileSync(file, "utf8");
}

/** What the first group of `pattern` captures, at each match. */
export function captures(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1]);
}

export function prose(page: URL): string {
  return read(page).replace(/^```[^]*?^```/gm, "");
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

/** The relative links and images of `page` whose file or anchor is missing. */
export function brokenLinks(page: URL): string[] {
  const text = prose(page).replace(/`[^`]*`/g, "");
  return captures(text, /(?:\]\(|^\[.+\]: |\b(?:href|src)=")([^\s")]+)/gm)
    .filter((target) => !/^[a-z]+:/.test(target))
    .filter((target) => !resolves(new URL(target, page)));
}
