/** Turns the JSON of benchmark runs into ratios, and checks the floors. */
import { median } from "./median.ts";
import { sizeOf } from "./settings.ts";
import { type Workload, type WorkloadName, WORKLOADS } from "./workloads.ts";

/** The part of `deno bench --json` that is read. Times are in nanoseconds. */
export interface BenchJson {
  readonly runtime: string;
  readonly benches: {
    readonly name: string;
    readonly results: { ok?: { avg: number }; failed?: { message: string } }[];
  }[];
}

export interface Result {
  readonly name: WorkloadName;
  /** Our nanoseconds for each item. */
  readonly ns: number;
  /** Each peer's time over ours. */
  readonly ratios: Record<string, number>;
}

function timesOf({ benches }: BenchJson): Map<string, number> {
  return new Map(benches.map(({ name, results: [{ ok, failed }] }) => {
    if (!ok) throw new Error(`"${name}" failed: ${failed?.message}`);
    return [name, ok.avg];
  }));
}

/** A ratio is taken within each run, and the median of the runs counts. */
function resultOf(name: WorkloadName, runs: Map<string, number>[]): Result[] {
  const ours: number[] = [];
  const peers: Record<string, number[]> = {};
  for (const times of runs) {
    const time = times.get(`${name}: flow`);
    if (time === undefined) continue;
    ours.push(time);
    for (const [bench, theirs] of times) {
      const [workload, peer] = bench.split(": ");
      if (workload !== name || peer === "flow") continue;
      (peers[peer] ??= []).push(theirs / time);
    }
  }
  if (ours.length === 0) return [];
  const ratios = Object.fromEntries(
    Object.entries(peers).map(([peer, each]) => [peer, median(each)]),
  );
  return [{ name, ns: median(ours) / sizeOf(name), ratios }];
}

/** The results on each runtime, under a name such as `Deno 2.9.6`. */
export function resultsByRuntime(runs: BenchJson[]): Map<string, Result[]> {
  const runtimeOf = (run: BenchJson): string =>
    run.runtime.split(" ")[0].replace("/", " ");
  const names = Object.keys(WORKLOADS) as WorkloadName[];
  return new Map([...new Set(runs.map(runtimeOf))].map((runtime) => {
    const times = runs.filter((run) => runtimeOf(run) === runtime).map(timesOf);
    const results = names.flatMap((name) => resultOf(name, times));
    if (results.length === 0) {
      throw new Error(`This library ran no workload on ${runtime}`);
    }
    return [runtime, results];
  }));
}

export interface Miss {
  readonly name: WorkloadName;
  readonly peer: string;
  readonly sentence: string;
}

export function missedFloors(results: Result[]): Miss[] {
  return results.flatMap(({ name, ratios }) => {
    const { title, floors = {} }: Workload = WORKLOADS[name];
    return Object.entries(floors)
      .filter(([peer, floor]) => ratios[peer] < floor)
      .map(([peer, floor]) => {
        const ratio = ratios[peer].toFixed(2);
        const sentence =
          `${title}: ${ratio} times ${peer}, under the floor of ${floor}`;
        return { name, peer, sentence };
      });
  });
}
