/** Merges two sorted flows. Of two equal values, that of the first comes first. */
import { type Flow, flow } from "@coldflow/flow";

export function mergeSorted<T>(
  a: Flow<T>,
  b: Flow<T>,
  compare: (x: T, y: T) => number,
): Flow<T> {
  return flow<T>(async (ctx) => {
    const others = b.values(ctx);
    try {
      let other = await others.next();
      for await (const value of a.values(ctx)) {
        while (!other.done && compare(other.value, value) < 0) {
          await ctx.emit(other.value);
          other = await others.next();
        }
        await ctx.emit(value);
      }
      for (; !other.done; other = await others.next()) {
        await ctx.emit(other.value);
      }
    } finally {
      await others.return?.();
    }
  });
}
