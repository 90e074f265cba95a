/** Synchronous only: it can neither wait nor be cancelled. */
import {
  comp,
  dedupe,
  drop,
  filter,
  map,
  mapcat,
  partition,
  range,
  type Reducer,
  reducer,
  take,
  transduce,
  zip,
} from "@thi.ng/transducers";
import type { Input, Runs } from "../workloads.ts";

function sum(it: Input): Reducer<number, number> {
  return reducer(() => 0, it.add);
}

export const runs: Runs = {
  array: (it) =>
    transduce(
      comp(
        filter(it.keep),
        map(it.change),
        filter(it.keepAgain),
        map(it.changeAgain),
      ),
      sum(it),
      it.values,
    ),
  flatMapArray: (it) =>
    transduce(mapcat((n: number) => [n, n + 1, n + 2]), sum(it), it.values),
  zipRange: (it) =>
    transduce(
      map(([a, b]: [number, number]) => a + b),
      sum(it),
      zip(it.values, range(it.values.length)),
    ),
  chunked: (it) =>
    transduce(
      comp(partition<number>(100), map((chunk) => chunk[99])),
      sum(it),
      it.values,
    ),
  mixed: (it) =>
    transduce(
      comp(
        map((n: number) => ({ n })),
        filter(({ n }) => it.keep(n)),
        map(({ n }) => `${n}`),
        dedupe(),
        filter((text) => text !== "11"),
        drop(2),
        map(Number),
        take(500),
      ),
      sum(it),
      it.values,
    ),
};
