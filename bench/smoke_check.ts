/** Runs each benchmark on tiny inputs. Each fails by itself if results differ. */
import { spawnSync, type SpawnSyncReturns } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { WORKLOADS as SHORT_WORKLOADS } from "./cpu/workloads.ts";
import { checkFloors } from "./floors.ts";
import { WORKLOADS } from "./workloads.ts";

const TSX = "node_modules/.bin/tsx";
const DENO = "node_modules/.bin/deno";

function spawn(
  command: string[],
  input?: string,
  smoke = "1",
): SpawnSyncReturns<string> {
  return spawnSync(command[0], command.slice(1), {
    cwd: new URL("..", import.meta.url),
    env: { ...process.env, BENCH_SMOKE: smoke, BENCH_FLOORS: "" },
    encoding: "utf8",
    timeout: 120_000,
    input,
  });
}

function outputOf(command: string[], input?: string) {
  const { status, stdout, stderr } = spawn(command, input);
  assertEquals(status, 0, stderr);
  return stdout;
}

function assertRows(table: string, names: string[]) {
  for (const name of names) assertStringIncludes(table, `\n| ${name} | `);
}

/** Reports on a run in which the array workload had these results. */
function report(results: Record<string, unknown>, ...args: string[]) {
  const benches = Object.entries(results).map(([library, result]) => ({
    name: `array: ${library}`,
    results: [result],
  }));
  const json = JSON.stringify({ runtime: "Deno/2.9.6 linux", benches });
  return spawn([TSX, "bench/report.ts", ...args], json, "");
}

const took = (avg: number) => ({ ok: { avg } });
const TITLES = Object.values(WORKLOADS).map(({ title }) => title);

test("deno bench: every library gives our result on every workload", () => {
  const json = outputOf([
    DENO,
    ..."bench -A --no-check --json --node-modules-dir=manual".split(" "),
    "--import-map=tests/std/import_map.json",
    "bench/speed_bench.ts",
  ]);
  assertRows(outputOf([TSX, "bench/report.ts"], json), TITLES);
});

test("mitata: every library gives our result on every workload", () => {
  assertRows(outputOf([TSX, "bench/mitata.ts"]), TITLES);
});

test("a report has the ratios and the chart", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "chart-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const chart = join(folder, "chart.svg");
  const { status, stdout } = report(
    {
      flow: took(10),
      generators: took(900),
      RxJS: took(400),
      "plain loop": took(5),
    },
    "--chart",
    chart,
  );
  assertEquals(status, 0);
  assertStringIncludes(stdout, "| Array through four stages | 40 RxJS | 90 |");
  assertStringIncludes(readFileSync(chart, "utf8"), "90× the time");
});

test("a report fails if a floor is missed", () => {
  const { status, stdout } = report({ flow: took(10), generators: took(5) });
  assertEquals(status, 1);
  assertStringIncludes(stdout, "0.50 times generators, under the floor");
});

test("a floor counts as missed only if a second measurement misses it too", () => {
  const run = (avg: number) => ({
    runtime: "Deno/2.9.6 linux",
    benches: [
      { name: "array: flow", results: [took(10)] },
      { name: "array: generators", results: [took(avg)] },
    ],
  });

  assertEquals(checkFloors([run(5)], () => run(900)), []);
  assertEquals(checkFloors([run(5)], () => run(6)).length, 1);
});

test("a report fails if a run failed, or none ran", () => {
  const failed = report({ flow: took(1), RxJS: { failed: { message: "No" } } });
  assert(failed.status !== 0);
  assertStringIncludes(failed.stderr, '"array: RxJS" failed: No');
  assertStringIncludes(report({}).stderr, "ran no workload");
});

test("two checkouts are compared in each mode", () => {
  const tables = outputOf([TSX, "bench/against.ts", "."]).split("Mode").slice(
    1,
  );
  assertEquals(tables.length, 3);
  for (const table of tables) assertRows(table, Object.keys(WORKLOADS));
});

test("every version of the short work gives the same result, on Node and Deno", () => {
  const titles = (isDeno: boolean) =>
    SHORT_WORKLOADS.filter((it) => isDeno || !it.needsDeno).map((it) =>
      it.title
    );
  const command = [TSX, "bench/cpu.ts"];
  assertRows(outputOf([...command, "--against", "."]), titles(false));
  assertRows(outputOf([...command, "--runtime", DENO]), titles(true));
});

test("the benchmarks of ./service check their results", () => {
  const run = (file: string) =>
    outputOf([TSX, "--expose-gc", `bench/service/${file}.ts`]);
  assertRows(run("shared_runs"), ["The source runs ahead", "Runs complete"]);
  assertStringIncludes(run("batch_calls"), "dataloader");
  assertStringIncludes(run("messages_memory"), "stuck");
});

for (
  const [program, names] of Object.entries({
    http: ["flow", "AbortController", "AbortSignal.any", "Effect", "Effection"],
    json_lines: ["flow", "stream.pipeline", "generators and p-map", "Effect"],
    csv: ["flow", "stream.pipeline"],
  })
) {
  test(`every version of the ${program} program gives the same output`, () => {
    assertRows(outputOf([TSX, `bench/programs/${program}.ts`]), names);
  });
}
