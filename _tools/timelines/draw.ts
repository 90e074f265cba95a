/**
 * Draws docs/timelines/ anew from a run of each scene, and writes their page.
 *
 *     deno task timelines
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { writePage } from "./page.ts";
import { record } from "./recorder.ts";
import { SCENES } from "./scenes.ts";
import { toSvg } from "./svg.ts";

export const FOLDER: URL = new URL("../../docs/timelines/", import.meta.url);

/** The picture of the operator `name`, as the text of an SVG file. */
export async function draw(name: string): Promise<string> {
  const [, caption, script] = SCENES[name];
  return toSvg(caption, await record(script));
}

if (import.meta.main) {
  mkdirSync(FOLDER, { recursive: true });
  for (const name of Object.keys(SCENES)) {
    writeFileSync(new URL(`${name}.svg`, FOLDER), await draw(name));
  }
  const page = new URL("../timelines.md", FOLDER);
  writeFileSync(page, writePage());
}
