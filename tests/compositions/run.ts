/** A long run. Usage: `npm run fuzz -- [SEED] [RUNS]` */
import process from "node:process";
import { checkCompositions } from "./property.ts";

const [seed = Date.now() % 1e9, runs = 100_000] = process.argv.slice(2).map(
  Number,
);
await checkCompositions(seed, runs);
console.log(`Seed ${seed}: ${runs} runs passed`);
