/** Lists each library's run of each workload, for a runner to time. */
import * as lib from "../mod.ts";
import { measuredInput } from "./inputs.ts";
import { runs as effect } from "./libraries/effect.ts";
import { flowRuns } from "./libraries/flow.ts";
import { runs as generators } from "./libraries/generators.ts";
import { runs as ix } from "./libraries/ix.ts";
import { runs as monitored } from "./libraries/monitored.ts";
import { runs as most } from "./libraries/most.ts";
import { runs as rxjs } from "./libraries/rxjs.ts";
import {
  asyncMutexRuns,
  eventTargetRuns,
  fastqRuns,
  loadStdRuns,
  loopRuns,
  pLimitRuns,
  pMapRuns,
  readlineRuns,
} from "./libraries/specialists.ts";
import { runs as transducers } from "./libraries/transducers.ts";
import { runs as webStreams } from "./libraries/web_streams.ts";
import { IS_SMOKE, ONLY_FLOORS, sizeOf } from "./settings.ts";
import { warmUp } from "./warm_up.ts";
import {
  type Input,
  type Runs,
  type Workload,
  type WorkloadName,
  WORKLOADS,
} from "./workloads.ts";

const LIBRARIES: Record<string, Runs> = {
  flow: flowRuns(lib, "none"),
  generators,
  RxJS: rxjs,
  Effect: effect,
  most,
  IxJS: ix,
  "web streams": webStreams,
  transducers,
  "p-map": pMapRuns,
  fastq: fastqRuns,
  "p-limit": pLimitRuns,
  "async-mutex": asyncMutexRuns,
  readline: readlineRuns,
  "@std/async": await loadStdRuns() ?? {},
  EventTarget: eventTargetRuns,
  "plain loop": loopRuns,
  monitored,
};

/** One run of these is so long that a few runs are a large enough sample. */
const SLOW = ["IxJS", "web streams"];

export interface Entry {
  /** Such as `array: RxJS`. A filter is matched against it. */
  readonly name: string;
  readonly group: string;
  readonly baseline: boolean;
  /** How many runs to time, if the runner's own choice would take too long. */
  readonly samples: number | undefined;
  /**
   * Throws if the result is not ours. The first call also makes the input and
   * warms the library up, so that an entry that is filtered out costs nothing.
   * A runner must not time that call.
   */
  run(): Promise<void>;
}

interface Trial {
  readonly name: WorkloadName;
  readonly input: Input;
  readonly expected: number;
}

const warmed = new Set<string>();
/** Only the latest is kept, or old inputs would slow every garbage collection. */
let trial: Trial | undefined;

async function prepare(name: WorkloadName, library: string): Promise<Trial> {
  for (const each of ["flow", library]) {
    if (!warmed.has(each)) await warmUp(LIBRARIES[each]);
    warmed.add(each);
  }
  if (trial?.name === name) return trial;
  const input = measuredInput(sizeOf(name));
  return trial = { name, input, expected: await LIBRARIES.flow[name]!(input) };
}

function toEntry(name: WorkloadName, library: string): Entry {
  return {
    name: `${name}: ${library}`,
    group: WORKLOADS[name].title,
    baseline: library === "flow",
    samples: IS_SMOKE ? 1 : SLOW.includes(library) ? 3 : undefined,
    async run() {
      const { input, expected } = trial?.name === name && warmed.has(library)
        ? trial
        : await prepare(name, library);
      const actual = await LIBRARIES[library][name]!(input);
      if (actual !== expected) {
        throw new Error(
          `${name}: ${library} gave ${actual}, and flow gave ${expected}`,
        );
      }
    },
  };
}

function entriesOf(name: WorkloadName): Entry[] {
  const { floors = {} }: Workload = WORKLOADS[name];
  const peers = Object.keys(LIBRARIES).filter((library) =>
    library !== "flow" && name in LIBRARIES[library] &&
    (!ONLY_FLOORS || library in floors)
  );
  if (ONLY_FLOORS && peers.length === 0) return [];
  return ["flow", ...peers].map((library) => toEntry(name, library));
}

export const ENTRIES: Entry[] = (Object.keys(WORKLOADS) as WorkloadName[])
  .flatMap(entriesOf);
