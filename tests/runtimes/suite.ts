/**
 * The suite as one module, for Node. `node --test` gives each file a process,
 * and spends much of its time loading the library again.
 */
import { readdirSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert } from "@std/assert";

/** The examples are Deno programs, and only Deno runs their tests. */
const PASSED_OVER = /^(\.|node_modules$|dist$|examples$)/;

function findTests(folder: URL): URL[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !PASSED_OVER.test(name))
    .flatMap((entry) => {
      if (entry.isDirectory()) {
        return findTests(new URL(`${entry.name}/`, folder));
      }
      return entry.name.endsWith("_test.ts")
        ? [new URL(entry.name, folder)]
        : [];
    });
}

async function load(files: URL[]): Promise<void> {
  assert(files.length > 0);
  console.log(`${files.length} test files on Node ${process.versions.node}`);
  for (const file of files) await import(file.href);
}

// Tests run in turn, so this one keeps the rest from faking a clock too early.
// Loading starts outside it, or they would become its subtests.
const loading = load(findTests(new URL("../../", import.meta.url)));
test("every test file loads", () => loading);
