import { map, range, takeUntil } from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import { assertMatch } from "@std/assert";
import { testPool } from "../tests/workers/pools.ts";

// A worker that is slow to start looks the same as this slow call.
testPool(
  "the sentence names a pool that holds the flow up, and gives no advice",
  { size: 2 },
  async (rig) => {
    const stop = new AbortController();
    const stopWhenHeldUp = (report: MonitorReport) => {
      const { running, since } = report.stages[2];
      if (running === 1 && since > 0.75 * report.elapsed) stop.abort(report);
    };
    await range(0, 10_000).pipe(
      map((n) => rig.step(n, n === 0 ? "wait" : "return")),
      rig.pool.map("step"),
      monitor(stopWhenHeldUp, { every: 5 }),
      takeUntil(stop.signal),
    ).collect();

    assertMatch(
      String(stop.signal.reason).replace(/\s+/g, " "),
      /pool\.map\S* (it works \d+% of the time|it keeps the thread busy|may be stuck)/,
    );
  },
);
