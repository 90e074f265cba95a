/** Asks for a status every second, and emits each new one until it is "done". */
import * as f from "@coldflow/flow";

export function poll(
  getStatus: (ctx: f.Context) => Promise<string>,
): f.Flow<string> {
  return f.interval(1000).pipe(
    f.onStart(({ emit }) => emit(0)),
    f.map((_, ctx) => getStatus(ctx)),
    f.distinctUntilChanged(),
    f.takeWhile((status) => status !== "done", { inclusive: true }),
  );
}
