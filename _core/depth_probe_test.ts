/** The probe of the stack costs as much as many stages, so it must be rare. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assert } from "@std/assert";
import { PROBE_CALLS } from "./depth.ts";

/** Collects `source`, and counts probes by their calls with many arguments. */
async function countProbes(source: f.Flow<unknown>) {
  const { apply } = Function.prototype;
  let calls = 0;
  Function.prototype.apply = function (self, args = []) {
    if (args.length > 100) calls++;
    return Reflect.apply(this, self, args);
  };
  await source.collect().finally(() => Function.prototype.apply = apply);
  return calls / PROBE_CALLS;
}

const VALUES = 20;
const same = f.map((it) => it);
const chain = (source: f.Flow<unknown>, length: number, stage = same) =>
  Array(length).fill(stage).reduce((it, next) => next(it), source);
const flatMapped = (inner: f.Flow<unknown>) =>
  f.range(0, VALUES).pipe(f.flatMapConcat(() => inner));

test("at no depth do the stages after flatMapConcat cause a probe for each value", async () => {
  for (let maps = 0; maps < 270; maps++) {
    const probes = await countProbes(chain(flatMapped(f.flowOf(1)), maps));

    assert(probes <= 4, `${probes} probes behind ${maps} maps`);
    assert(maps < 200 || probes > 0, "No probe was counted");
  }
});

test("a value causes no probe in 120 stages, and then one for each 64", async () => {
  const emitter = f.mapConcurrent((it) => it, { concurrency: 1 });
  for (const stages of [61, 62, 63, 64, 65, 120, 128, 200]) {
    const allowed = stages <= 120 ? 0 : Math.floor(stages / 64);
    const pending = f.range(0, VALUES).pipe(f.map((it) => Promise.resolve(it)));
    for (
      const source of [
        flatMapped(chain(f.flowOf(1), stages)),
        chain(pending, stages, emitter),
      ]
    ) {
      // Starting the collection takes a few probes too.
      const perValue = Math.floor(await countProbes(source) / VALUES);

      assert(perValue <= allowed, `${perValue} probes in ${stages} stages`);
    }
  }
});
