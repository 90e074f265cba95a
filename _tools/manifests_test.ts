import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { MANIFESTS } from "./manifests.ts";

for (const [name, expected] of Object.entries(MANIFESTS)) {
  test(`${name} has every entry point`, () => {
    const text = readFileSync(new URL(`../${name}`, import.meta.url), "utf8");
    assertEquals(JSON.parse(text), expected, "Run `deno task manifests`");
  });
}
