/** The part of `@std/async` that the tests use, for runs without JSR. */
import { addAbortListener } from "node:events";

export function delay(
  ms: number,
  { signal }: { signal?: AbortSignal } = {},
): Promise<void> {
  if (signal?.aborted) return Promise.reject(signal.reason);
  return new Promise((resolve, reject) => {
    const id = setTimeout(() => {
      listener?.[Symbol.dispose]();
      resolve();
    }, ms);
    const listener = signal && addAbortListener(signal, () => {
      clearTimeout(id);
      reject(signal.reason);
    });
  });
}
