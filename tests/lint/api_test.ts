/** The rules' tables keep up with the library. */
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { SIGNATURES, TYPES } from "../../lint/_api.ts";
import plugin from "../../lint/mod.ts";
import { scratch } from "../runtimes/processes.ts";

const ROOT = new URL("../../", import.meta.url);

const onDeno = { skip: !("Deno" in globalThis) };

interface Export {
  readonly name: string;
  readonly module: string;
}

async function exportsOfLibrary(): Promise<Export[]> {
  const { exports } = JSON.parse(
    readFileSync(new URL("deno.json", ROOT), "utf8"),
  );
  const found = new Map<string, Export>();
  for (const [entry, path] of Object.entries<string>(exports)) {
    if (entry === "./lint") continue;
    const module = new URL(path, ROOT).href;
    for (const name of Object.keys(await import(module))) {
      found.set(name, { name, module });
    }
  }
  return [...found.values()];
}

/** Asks the compiler which of these are not operators without a callback. */
function needingAnEntry(exports: Export[]): string[] {
  using folder = scratch();
  const file = join(folder.path, "main.ts");
  const types = new URL("plain_operator.ts", import.meta.url);
  writeFileSync(
    file,
    exports.map(({ name, module }) =>
      `true satisfies IsPlainOperator<typeof import("${module}").${name}>;\n`
    ).join("") + `import type { IsPlainOperator } from "${types}";`,
  );
  const { stderr } = spawnSync(
    Deno.execPath(),
    ["check", "--no-config", file],
    {
      encoding: "utf8",
      env: { ...process.env, NO_COLOR: "1" },
    },
  );
  return [...stderr.matchAll(/main\.ts:(\d+):/g)]
    .map(([, line]) => exports[Number(line) - 1].name);
}

test(
  "the table has every export but the operators with no callback",
  onDeno,
  async () => {
    // These are listed, and show that the test can tell each kind.
    const controls = ["chunked", "delay", "flowOf", "map", "retry", "toArray"];
    const exports = (await exportsOfLibrary()).filter(({ name }) =>
      controls.includes(name) || (!SIGNATURES.has(name) && !TYPES.has(name))
    );
    const found = needingAnEntry(exports);

    assertEquals(found.filter((it) => controls.includes(it)).sort(), controls);
    const missing = found.filter((it) => !controls.includes(it));
    assertEquals(missing, [], `Add these to lint/_api.ts: ${missing}`);
  },
);

test("the recommended config turns every rule on", () => {
  const { plugins, rules } = plugin.configs.recommended;

  assertEquals(plugins.coldflow === plugin, true);
  assertEquals(
    Object.entries(rules),
    Object.keys(plugin.rules).map((name) => [`coldflow/${name}`, "error"]),
  );
});
