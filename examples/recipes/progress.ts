/** Shows every second how many values a flow has given, and counts them all. */
import * as f from "@coldflow/flow";

export function countWithProgress(
  work: f.Flow<unknown>,
  show: (n: number) => void,
  ctx: f.Context,
): Promise<number | void> {
  let done = 0;
  return f.raceOf([
    (ctx) => work.pipe(f.onEach(() => done++), f.count(ctx)),
    (ctx) => f.interval(1000).collect(() => show(done), ctx),
  ], ctx);
}
