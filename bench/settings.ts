/** The environment variables that every runner reads. */
import process from "node:process";
import { type WorkloadName, WORKLOADS } from "./workloads.ts";

/** `BENCH_SMOKE=1` checks results on tiny inputs. Its times mean nothing. */
export const IS_SMOKE: boolean = process.env.BENCH_SMOKE === "1";

/** `BENCH_FLOORS=1` runs only the pairs of a workload and a peer with a floor. */
export const ONLY_FLOORS: boolean = process.env.BENCH_FLOORS === "1";

export function sizeOf(name: WorkloadName): number {
  return IS_SMOKE ? 400 : WORKLOADS[name].size;
}
