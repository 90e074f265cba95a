/** A callback sees its own value's async context or the collection's. */
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { inFakeTime } from "../../tests/support/harness.ts";
import { withStorage } from "../../tests/support/storage.ts";

type Check = <T extends string | string[]>(value: T) => T;

const firstIsSlow = (check: Check) => (name: string) =>
  f.delay(check(name) === "a" ? 10 : 1).then(() => name);

const STAGES: Record<
  string,
  (check: Check) => f.Operator<string, string | string[]>
> = {
  mapConcurrent: (check) =>
    f.mapConcurrent(firstIsSlow(check), { concurrency: 4 }),
  "unordered mapConcurrent": (check) =>
    f.mapConcurrent(firstIsSlow(check), { concurrency: 4, ordered: false }),
  "mapConcurrent by key": (check) =>
    f.mapConcurrent(firstIsSlow(check), { concurrency: 4, key: () => 0 }),
  groupBy: (check) =>
    f.groupBy(() => 0, (group) => group.pipe(f.map((it) => check(it)))),
  chunked: () => f.chunked(2),
  "chunked by weight": () => f.chunked(9, { weight: () => 2, maxWeight: 3 }),
  chunkedBy: () => f.chunkedBy((name) => name),
};

for (const [name, stage] of Object.entries(STAGES)) {
  test(`${name} handles no value in another value's async context`, () =>
    withStorage((storage) =>
      inFakeTime(async () => {
        const check: Check = (value) => {
          const store = storage.getStore();
          assert(
            store === "collection" || store === String(value),
            `${value} in ${store}`,
          );
          return value;
        };
        const source = f.flow<string>(async ({ emit }) => {
          for (const name of "abcd") await storage.run(name, () => emit(name));
        });
        const values = await storage.run("collection", () =>
          source.pipe(
            stage(check),
            f.onEach((it) => f.delay(check(it).length * 2)),
            f.toArray(),
          ));

        assertEquals(values.flat().sort(), ["a", "b", "c", "d"]);
      })
    ));
}
