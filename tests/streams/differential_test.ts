/**
 * Holds `from`, `through` and `pipeTo` to `stream.pipeline` on real Node streams,
 * and to the standard's `pipeTo` on web streams.
 */
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { execPath, versions } from "node:process";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { assert, assertEquals } from "@std/assert";
import { ROOT } from "../runtimes/processes.ts";
import type { Outcome } from "./play.ts";

/** Where we differ on purpose. A field that is `undefined` is left open. */
const DIFFERENCES: [cases: RegExp, ours: Partial<Outcome>, why: string][] = [
  [
    /an early stop/,
    { result: "done", bytes: "all", destination: "ended" },
    "A stop is no failure, though pipeline may take its own destroy for one",
  ],
  [
    /an abort/,
    { result: "aborted" },
    "The reason is thrown, not the closing of an HTTP stream that it caused",
  ],
  [
    /^through.*(an abort|the destination fails) before/,
    { transform: undefined },
    "If nothing starts, the transform is never asked for",
  ],
  [
    /missing.*(completion|early stop|during|after)/,
    {
      result: "ENOENT",
      bytes: "prefix",
      source: undefined,
      destination: "destroyed",
    },
    "The file fails first, when the source may or may not have been read",
  ],
  [
    /missing.*before/,
    { result: undefined, source: undefined },
    "Two failures race, and the loser may not get to close the source",
  ],
];

const isNode = !versions.deno && !versions.bun;
const ON_NODE = [isNode ? execPath : "node", "--import", "tsx"];
const HERE = isNode
  ? ON_NODE
  : [execPath, "run", ...versions.deno ? ["-A", "--no-check"] : []];

/** The reference runs on Node, with `tsx`. A clone with only Deno has neither. */
const skip = !existsSync(`${ROOT}/node_modules/.bin/tsx`) ||
  spawnSync(ON_NODE[0], ["--version"]).status !== 0;

function start(runtime: string[], script: string, ...args: string[]) {
  const [command, ...flags] = runtime;
  const path = `./tests/streams/${script}`;
  return spawn(command, [...flags, path, ...args], { cwd: ROOT });
}

async function play(runtime: string[], side: string, names: string[] = []) {
  const { stdout, stderr } = start(runtime, "play.ts", side, ...names);
  const [json, errors] = await Promise.all([text(stdout), text(stderr)]);
  assert(json !== "", errors);
  return JSON.parse(json) as Record<string, Outcome>;
}

/** The reference is a floor: we never hang or crash, even where it does. */
function expectation(name: string, reference: Outcome): Partial<Outcome> {
  // Newer ones throw at once for a closed destination, and close nothing.
  const gaveUp = /^(hangs|ERR_STREAM_UNABLE_TO_PIPE)$/.test(reference.result);
  return Object.assign(
    gaveUp ? {} : { ...reference },
    { uncaught: undefined },
    ...DIFFERENCES.filter(([cases]) => cases.test(name)).map(([, it]) => it),
  );
}

function isSound(name: string, ours: Outcome): boolean {
  const mayComplete = /completion|early stop/.test(name);
  return !ours.uncaught && ours.result !== "hangs" && ours.bytes !== "other" &&
    (ours.result !== "done" || mayComplete) &&
    ours.source !== "open" && ours.destination !== "open";
}

function agrees(ours: Outcome, expected: Partial<Outcome>): boolean {
  return Object.entries(expected).every(([key, value]) =>
    value === undefined || value === ours[key as keyof Outcome]
  );
}

test(
  "real streams end as under the reference, whatever ends them",
  { skip },
  async () => {
    const [library, reference] = await Promise.all([
      play(HERE, "library"),
      play(HERE, "reference"),
    ]);
    assert(Object.keys(library).length > 500);
    const expected = (name: string) => expectation(name, reference[name]);
    let faults = Object.keys(library).filter((name) =>
      !isSound(name, library[name]) || !agrees(library[name], expected(name))
    );
    // Another runtime's `pipeline` is a reference only where it agrees with Node's.
    if (!isNode && faults.length > 0) {
      const onNode = await play(ON_NODE, "reference", faults);
      faults = faults.filter((name) =>
        isDeepStrictEqual(expected(name), expectation(name, onNode[name]))
      );
    }
    const report = faults.map((name) =>
      `${name}: ${JSON.stringify([library[name], expected(name)])}`
    );
    assert(faults.length === 0, report.join("\n"));
  },
);

async function reportOf(child: ChildProcess): Promise<unknown[]> {
  const [report, [code]] = await Promise.all([
    text(child.stderr!),
    once(child, "exit"),
  ]);
  return [...report.trim().split("\n"), code];
}

// Unlike `pipeline`, we leave it open, so one process can try every ending.
test("standard output outlives every ending, and so does the process", async () => {
  const endings = ["completion", "failure", "abort", "completion"];
  const child = start(HERE, "standard_output.ts", ...endings, "endless");
  let output = "";
  // As `head` does, the reader goes away once it has seen enough.
  child.stdout.on("data", (chunk) => {
    if ((output += chunk).includes("endless")) child.stdout.destroy();
  });
  const results = ["done", "RangeError", "AbortError", "done", "EPIPE"];
  assertEquals(await reportOf(child), [...results, 0]);
  assertEquals(output.split("\n").slice(0, endings.length), endings);
});
