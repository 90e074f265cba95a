/** The rules' tables keep up with the library. */
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { SIGNATURES, TYPES } from "../../lint/_api.ts";
import plugin from "../../lint/mod.ts";

const ROOT = new URL("../../", import.meta.url);

test("the rules classify every export of the library", async () => {
  const { exports } = JSON.parse(
    readFileSync(new URL("deno.json", ROOT), "utf8"),
  );
  const unknown = [];
  for (const [entry, path] of Object.entries<string>(exports)) {
    if (entry === "./lint") continue;
    const names = Object.keys(await import(new URL(path, ROOT).href));
    unknown.push(
      ...names.filter((it) => !SIGNATURES.has(it) && !TYPES.has(it)),
    );
  }

  assertEquals(unknown, [], `Add these to lint/_api.ts: ${unknown}`);
});

test("the recommended config turns every rule on", () => {
  const { plugins, rules } = plugin.configs.recommended;

  assertEquals(plugins.coldflow === plugin, true);
  assertEquals(
    Object.entries(rules),
    Object.keys(plugin.rules).map((name) => [`coldflow/${name}`, "error"]),
  );
});
