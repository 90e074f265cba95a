import { warmUpInputs } from "./inputs.ts";
import { IS_SMOKE } from "./settings.ts";
import type { Runs } from "./workloads.ts";

/**
 * Runs every pipeline of a library with a dozen sets of callbacks. An engine
 * inlines a call that has seen only one function, which no real program enjoys.
 */
export async function warmUp(runs: Runs): Promise<void> {
  for (const input of warmUpInputs().slice(0, IS_SMOKE ? 1 : undefined)) {
    for (const [name, run] of Object.entries(runs)) {
      // It differs from its siblings only in the time that it takes to set up.
      if (name !== "fanOut10000") await run(input);
    }
  }
}
