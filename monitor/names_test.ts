import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { monitor } from "@coldflow/flow/monitor";
import { OPERATORS, SOURCES } from "../tests/compositions/catalogue.ts";
import { Kit } from "../tests/compositions/kit.ts";
import { inFakeTime } from "../tests/support/harness.ts";

/** These give a channel or a callback, and so are not stages. */
const NOT_STAGES = ["produceIn", "broadcastIn", "settled"];
/** The catalogue puts `onSubscription` after it, which takes over its row. */
const COVERED = "shareIn";

test("every builder and operator has its own name in a report", async () => {
  const missing: string[] = [];
  for (const [name, make] of Object.entries({ ...SOURCES, ...OPERATORS })) {
    if (!(name in f) || [...NOT_STAGES, COVERED].includes(name)) continue;
    await inFakeTime(async () => {
      const kit = new Kit([], () => f.flowOf(1));
      const part = make(kit);
      const source = part instanceof f.Flow ? part : f.flowOf(1).pipe(part);
      let names: string[] = [];
      await source.pipe(
        monitor((it) =>
          names = it.stages.map(({ name }) => name.split("(")[0])
        ),
      ).collect();
      kit.clearTimers();
      if (!names.includes(name)) missing.push(`${name}, in ${names}`);
    });
  }

  assertEquals(missing, []);
});
