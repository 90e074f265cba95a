import {
  awaitPromises,
  concatMap,
  filter,
  map,
  newStream,
  runEffects,
  skip,
  skipRepeats,
  take,
  tap,
} from "@most/core";
import { asap, newDefaultScheduler } from "@most/scheduler";
import type { Runs } from "../workloads.ts";

type Stream<T> = ReturnType<typeof newStream<T>>;

const scheduler = newDefaultScheduler();

/** most has no array source or fold of its own; these are the usual ones. */
function fromArray<T>(values: T[]): Stream<T> {
  return newStream((sink, scheduler) => {
    let active = true;
    return asap({
      run(time) {
        for (let i = 0; i < values.length && active; i++) {
          sink.event(time, values[i]);
        }
        if (active) sink.end(time);
      },
      error: (time, error) => sink.error(time, error),
      dispose: () => void (active = false),
    }, scheduler);
  });
}

async function fold<T>(
  source: Stream<T>,
  add: (sum: number, value: T) => number,
  sum = 0,
): Promise<number> {
  await runEffects(tap((value) => sum = add(sum, value), source), scheduler);
  return sum;
}

export const runs: Runs = {
  array: (it) =>
    fold(
      map(
        it.changeAgain,
        filter(
          it.keepAgain,
          map(it.change, filter(it.keep, fromArray(it.values))),
        ),
      ),
      it.add,
    ),
  asyncMap: (it) =>
    fold(
      filter(it.keep, awaitPromises(map(it.changeLater, fromArray(it.values)))),
      it.add,
    ),
  flatMap: (it) =>
    fold(
      concatMap((n) => fromArray([n, n + 1, n + 2]), fromArray(it.values)),
      it.add,
    ),
  async short(it) {
    let sum = 0;
    for (const n of it.values) {
      sum = await fold(
        map(it.change, fromArray([n, n + 1, n + 2])),
        it.add,
        sum,
      );
    }
    return sum;
  },
  mixed(it) {
    const kept = filter(
      ({ n }) => it.keep(n),
      map((n) => ({ n }), fromArray(it.values)),
    );
    const texts = skipRepeats(
      map(({ n }) => `${n}`, tap(({ n }) => it.change(n), kept)),
    );
    return fold(
      take(500, map(Number, skip(2, filter((text) => text !== "11", texts)))),
      it.add,
    );
  },
};
