/** The same workloads as `deno bench` groups, with async generators as the baseline. */
import { entrants, warmUp } from "./contest.ts";
import { type WorkloadName, WORKLOADS } from "./workloads.ts";

await warmUp();
for (const [name, { title }] of Object.entries(WORKLOADS)) {
  for (const [library, run] of await entrants(name as WorkloadName)) {
    Deno.bench(`${name}: ${library}`, {
      group: title,
      baseline: library === "generators",
    }, run);
  }
}
