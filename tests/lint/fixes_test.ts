/** A fix changes nothing for a program that is not cancelled. */
import { createRequire } from "node:module";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { CASES, edited } from "./cases.ts";
import { runSample } from "./run_sample.ts";

const { transformSync } = createRequire(import.meta.url)("@swc/core");

/** Runs a sample with the edits of these `kinds`. Every reported wait must be reached. */
async function run(marked: string, kinds: string): Promise<string> {
  const missed = new Set<number>();
  const probed = edited(marked, kinds).replace(/▸(\w+)/g, (_, name, at) => {
    missed.add(at);
    return `(reach(${at}), ${name})`;
  });
  const { code } = transformSync(probed, {
    jsc: { parser: { syntax: "typescript" }, target: "es2022" },
    module: { type: "commonjs" },
  });
  const result = await runSample(code, {
    reach: (at: number) => missed.delete(at),
  });
  assertEquals(missed.size, 0, `A wait was not reached: ${result}`);
  return result;
}

test("each sample gives the same result before and after its fix", async () => {
  const samples = CASES.filter(({ code, fixed }) => fixed !== code);
  const failures: string[] = [];
  for (const { marked } of samples) {
    try {
      const before = await run(marked, "");
      const after = await run(marked, "«");
      assert(!/(Reference|Type|Range)Error/.test(after), after);
      // The library refuses a bare signal, so that sample did not work before.
      if (!before.includes("not a bare signal")) assertEquals(after, before);
    } catch (error) {
      failures.push(`${marked}\n${error}`);
    }
  }

  assert(samples.length > 0);
  assertEquals(failures.join("\n\n"), "");
});

test("these samples would break if their suggestion were a fix", async () => {
  const samples = CASES.filter(({ code }) => code.includes("// breaks"));
  for (const { marked } of samples) {
    assert(await run(marked, "«‹") !== await run(marked, "«"), marked);
  }

  assert(samples.length > 0);
});
