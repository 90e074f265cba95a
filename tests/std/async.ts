/** The part of `@std/async` that the tests use, for runs without JSR. */

export function delay(
  ms: number,
  { signal }: { signal?: AbortSignal } = {},
): Promise<void> {
  if (signal?.aborted) return Promise.reject(signal.reason);
  return new Promise((resolve, reject) => {
    const onAbort = (): void => {
      clearTimeout(id);
      reject(signal?.reason);
    };
    // The original keeps its timer as a number, also where timers are objects.
    const id = Number(setTimeout(() => {
      signal?.removeEventListener("abort", onAbort);
      resolve();
    }, ms));
    signal?.addEventListener("abort", onAbort, { once: true });
  });
}
