import { Channel, map, range, scope } from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import { assert } from "@std/assert";
import { testPool } from "../../tests/workers/pools.ts";

testPool(
  "a pool.map that is full of results behind one slow call is not starved",
  { size: 2 },
  (rig) =>
    scope(async (tasks) => {
      const reports = new Channel<MonitorReport>({ capacity: Infinity });
      const job = tasks.launch((ctx) =>
        range(0, 10_000).pipe(
          map((n) => rig.step(n, n === 0 ? "wait" : "return")),
          rig.pool.map("step"),
          monitor((report) => reports.trySend(report), { every: 5 }),
        ).collect(undefined, ctx)
      );

      // Wait for two reports between which only the first call has been running.
      const isHeldUp = ({ stages: [source, , stage] }: MonitorReport) =>
        source.state === "blocked" && stage.running === 1 && rig.runs(1) === 1;
      let before = await reports.receive();
      let after = await reports.receive();
      while (
        !isHeldUp(before) || !isHeldUp(after) ||
        before.stages[0].values !== after.stages[0].values
      ) [before, after] = [after, await reports.receive()];
      job.cancel();

      // The totals are sums of fractions, so they may differ by a rounding error.
      const starved = after.stages[2].starved - before.stages[2].starved;
      assert(starved < 1e-6, `${before}\n${after}`);
    }),
);
