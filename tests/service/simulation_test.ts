/** `MESSAGE_SEEDS=10000` runs more seeds. */
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { simulate, type Tally } from "./simulation.ts";

const SEEDS = Number(process.env.MESSAGE_SEEDS ?? 100);

const EVENTS = [
  "acknowledged",
  "released",
  "dropped",
  "dead letter",
  "aborted",
  "drained",
  "failed",
  "extended while waiting",
  "extended while running",
];

for (const mode of ["ack", "commit"] as const) {
  test(`a consumer with ${mode} loses nothing, whatever goes wrong`, async () => {
    const tally: Tally = {};
    for (let seed = 1; seed <= SEEDS; seed++) await simulate(mode, seed, tally);

    const events = mode === "ack"
      ? EVENTS
      : [...EVENTS, "covered several", "extended while finished"];
    assertEquals(events.filter((event) => !tally[event]), []);
  });
}
