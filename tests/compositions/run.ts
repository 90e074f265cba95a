/** A long run. Usage: `npm run fuzz -- [SEED] [RUNS]` */
import process from "node:process";
import { checkBusyCompositions, checkCompositions } from "./property.ts";

const [seed = Date.now() % 1e9, runs = 100_000] = process.argv.slice(2).map(
  Number,
);
await checkCompositions(seed, runs);
// These take real time, so there are fewer of them.
const busyRuns = Math.ceil(runs / 500);
await checkBusyCompositions(seed, busyRuns);
console.log(`Seed ${seed}: ${runs} runs and ${busyRuns} busy runs passed`);
