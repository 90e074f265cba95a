import * as library from "@coldflow/flow";
import { assert, assertEquals } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { draw, FOLDER } from "./draw.ts";
import { writePage } from "./page.ts";
import { SCENES } from "./scenes.ts";

const NAMES = Object.keys(SCENES);

/** A checkout may have turned the line ends into CRLF. */
function read(path: string): string {
  return readFileSync(new URL(path, FOLDER), "utf8").replaceAll("\r", "");
}

test("every timeline picture shows what its operator does now", async () => {
  const stale: string[] = [];
  for (const name of NAMES) {
    if (read(`${name}.svg`) !== await draw(name)) stale.push(name);
  }
  assertEquals(
    stale,
    [],
    `Stale: ${stale.join(", ")}. Run: deno task timelines`,
  );
});

test("every timeline picture has a scene, and every scene a picture", () => {
  assertEquals(
    readdirSync(FOLDER).filter((file) => !file.startsWith(".")).sort(),
    NAMES.map((name) => `${name}.svg`).sort(),
  );
});

test("every scene is named after an export that its caption calls", () => {
  for (const name of NAMES) {
    const [subject, option = ""] = name.split("-");
    const [, caption] = SCENES[name];
    assert(subject in library && caption.includes(`${subject}(`), name);
    assert(caption.includes(option), name);
  }
});

test("the timelines page is what the scenes give, apart from its line breaks", () => {
  assertEquals(
    read("../timelines.md").split(/\s+/),
    writePage().split(/\s+/),
    "Run: deno task timelines",
  );
});
