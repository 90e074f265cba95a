/** The entry points that `deno.json` lists. As a program, it prints their paths. */
import config from "../deno.json" with { type: "json" };

/** Paths from the root of the project, such as `./scope/mod.ts`. */
export const ENTRY_POINTS: string[] = Object.values(config.exports);

/** The library's files and folders at the root, such as `mod.ts` and `scope`. */
export const LIBRARY: string[] = [
  ...new Set(["_core", ...ENTRY_POINTS.map((path) => path.split("/")[1])]),
];

if (import.meta.main) console.log(ENTRY_POINTS.join(" "));
