/** Type-checks the entry points and the programs with Deno, but not the tests. */
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const { exports } = JSON.parse(readFileSync("deno.json", "utf8"));
const programs = ["examples", "bench", "tests/types"]
  .flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name))
  )
  .filter((file) => /(?<!_test|_check)\.ts$/.test(file));
const files = [...Object.values(exports), ...programs].join(" ");

const { status } = spawnSync(
  `deno check --quiet --import-map tests/std/import_map.json ${files}`,
  { shell: true, stdio: "inherit" },
);
process.exitCode = status ?? 1;
