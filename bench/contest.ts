/** Sets the libraries against each other, fairly. */
import { measuredInput, warmUpInputs } from "./inputs.ts";
import { runs as effect } from "./libraries/effect.ts";
import { runs as flow } from "./libraries/flow.ts";
import { runs as generators } from "./libraries/generators.ts";
import { runs as ix } from "./libraries/ix.ts";
import { runs as most } from "./libraries/most.ts";
import { runs as rxjs } from "./libraries/rxjs.ts";
import {
  eventTargetRuns,
  fastqRuns,
  loadStdRuns,
  loopRuns,
  pMapRuns,
  readlineRuns,
} from "./libraries/specialists.ts";
import { runs as transducers } from "./libraries/transducers.ts";
import { runs as webStreams } from "./libraries/web_streams.ts";
import { type Runs, type WorkloadName, WORKLOADS } from "./workloads.ts";

export const LIBRARIES: Record<string, Runs> = {
  flow,
  generators,
  RxJS: rxjs,
  Effect: effect,
  most,
  IxJS: ix,
  "web streams": webStreams,
  transducers,
  "p-map": pMapRuns,
  fastq: fastqRuns,
  readline: readlineRuns,
  "@std/async": await loadStdRuns() ?? {},
  EventTarget: eventTargetRuns,
  "plain loop": loopRuns,
};

/**
 * Runs every pipeline of every library with a dozen sets of callbacks. An engine
 * inlines a call that has seen only one function, which no real program enjoys.
 */
export async function warmUp(): Promise<void> {
  for (const input of warmUpInputs()) {
    for (const runs of Object.values(LIBRARIES)) {
      for (const [name, run] of Object.entries(runs)) {
        // It differs from its siblings only in the time that it takes to set up.
        if (name !== "fanOut10000") await run(input);
      }
    }
  }
}

/** Each library's run of a workload. A run throws if its result is not ours. */
export async function entrants(
  name: WorkloadName,
): Promise<[library: string, run: () => Promise<void>][]> {
  const input = measuredInput(WORKLOADS[name].size);
  const expected = await flow[name]!(input);
  return Object.entries(LIBRARIES).filter(([, runs]) => runs[name]).map((
    [library, runs],
  ) => [library, async () => {
    const actual = await runs[name]!(input);
    if (actual !== expected) {
      throw new Error(
        `${name}: ${library} gave ${actual}, and flow gave ${expected}`,
      );
    }
  }]);
}
