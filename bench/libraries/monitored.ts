/** This library under a monitor, to show what the monitor costs. */
import * as lib from "../../mod.ts";
import { monitor } from "../../monitor/mod.ts";
import type { Input, Runs } from "../workloads.ts";
import { eightMaps } from "./flow.ts";

function monitored(
  it: Input,
  change: (n: number) => number | Promise<number>,
): Promise<number> {
  return eightMaps(lib, lib.from(it.values), change).pipe(
    monitor(() => {}),
    lib.fold(0, it.add),
  );
}

export const runs: Runs = {
  syncStages: (it) => monitored(it, it.change),
  asyncStages: (it) => monitored(it, it.changeLater),
};
