import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

/** It ignores its signal, as a callback that hangs often does. */
const enrich = () => f.delay(10).then(() => [1]);

const STAGES: Record<string, f.Operator<number, unknown>> = {
  "mapConcurrent(enrich): 8 calls": f.mapConcurrent(enrich, { concurrency: 8 }),
  "flatMapMerge(enrich): 2 calls": f.flatMapMerge(enrich, { concurrency: 2 }),
  "map(enrich): 1 call": f.map(enrich),
  "onEach(enrich): 1 call": f.onEach(enrich),
  "mapLatest(enrich): 1 call": f.mapLatest(enrich),
  "transform(enrich): 1 call": f.transform(enrich),
};

for (const [expected, stage] of Object.entries(STAGES)) {
  test(`dumpJobs() says "${expected} running", also after a cancellation`, () =>
    inFakeTime(async () => {
      await using app = f.createScope();
      const source = f.range(0, 20).pipe(
        f.map((n) => Promise.resolve(n)),
        stage,
      );
      const job = source.pipe(f.launchIn(app));
      const calls = () =>
        f.dumpJobs(app).split("\n").filter((it) => it.endsWith("running")).map((
          it,
        ) => it.trim());
      await f.delay(5);

      assertEquals(calls(), [`${expected} running`]);
      job.cancel();
      assertEquals(calls(), [`${expected} running`]);
    }));
}
