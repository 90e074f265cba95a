/** Loads one copy of the library, and times workloads for `against.ts`. */
import process from "node:process";
import { measure } from "mitata";
import { answerParent } from "./child.ts";
import { measuredInput } from "./inputs.ts";
import { flowRuns, type Mode } from "./libraries/flow.ts";
import { IS_SMOKE, sizeOf } from "./settings.ts";
import { warmUp } from "./warm_up.ts";
import type { Input, WorkloadName } from "./workloads.ts";

export interface Sample {
  /** The mean time of a run. */
  readonly ns: number;
  readonly result: number;
}

const SAMPLE_NS = IS_SMOKE ? 0 : 100e6;

const [entry, mode] = process.argv.slice(2);
const runs = flowRuns(await import(entry), mode as Mode);
await warmUp(runs);

let input: Input | undefined;
answerParent(async (name: WorkloadName): Promise<Sample> => {
  if (input?.values.length !== sizeOf(name)) {
    input = measuredInput(sizeOf(name));
  }
  let result = NaN;
  const { avg } = await measure(async () => {
    result = await runs[name]!(input!);
  }, {
    gc: false,
    warmup_threshold: 0,
    min_samples: 1,
    min_cpu_time: SAMPLE_NS,
  });
  return { ns: avg, result };
});
