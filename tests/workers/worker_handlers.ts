/** The flows that the worker tests serve, on a real thread or on a port. */
import { type Context, delay, flow, range } from "../../mod.ts";

/** Slots of the memory through which a test watches the other thread. */
export const PRODUCED = 0;
export const CLEANED = 1;
export const RELEASED = 2;

export const handlers = {
  upTo: (end: number) => range(0, end),
  echo: (values: unknown[]) => values,
  counted: (memory: Int32Array) =>
    flow<number>(async ({ emit }) => {
      try {
        while (true) await emit(Atomics.add(memory, PRODUCED, 1));
      } finally {
        await delay(1);
        Atomics.add(memory, CLEANED, 1);
      }
    }),
  async *silent(_: void, { signal }: Context) {
    yield* [1, 2, 3];
    await delay(Infinity, { signal });
  },
  /** Never lets its event loop turn, and is never done until released. */
  *busy(memory: Int32Array) {
    for (let n = 0; Atomics.load(memory, RELEASED) === 0; n++) {
      yield n;
      for (const end = performance.now() + 5; performance.now() < end;);
    }
  },
  *failing() {
    yield* [1, 2];
    const cause = new RangeError("too far", { cause: 7 });
    const error = new Error("over quota", { cause });
    throw Object.assign(error, { name: "QuotaError", code: 429, retry() {} });
  },
  badCleanup: () =>
    flow<number>(({ emit, signal }) =>
      emit(1).then(() => delay(Infinity, { signal })).finally(() => {
        throw new Error("cleanup failed");
      })
    ),
  uncloneable: () => [1, 2, 3, () => {}, 5],
  crash: () =>
    flow(({ signal }) => {
      setTimeout(() => {
        throw new Error("crashed");
      });
      return delay(Infinity, { signal });
    }),
};
