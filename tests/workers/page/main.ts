/** Uses a pool as a page would, with shared memory and then without. */
import { fold, withTimeout } from "../../../mod.ts";
import { transfer, WorkerPool } from "../../../workers/mod.ts";
import type { handlers } from "./work.ts";

const messageOf = (work: Promise<unknown>): Promise<string> =>
  work.then(String, (error) => error.message);

async function usePool() {
  const pool = new WorkerPool<typeof handlers>(
    () => new Worker(new URL("./work.ts", import.meta.url), { type: "module" }),
    { size: 2, grace: 200 },
  );
  const missing = new WorkerPool(() =>
    new Worker("/missing.js", { type: "module" })
  );
  const bytes = Uint8Array.of(1, 2, 3);
  const stream = new Blob(["streamed"]).stream();
  const outcomes = {
    sum: await pool.flow("upTo", 10_000).pipe(
      pool.map("double"),
      fold(0, (sum, n) => sum + n),
    ),
    reversed: [...await pool.call("reverse", transfer(bytes, [bytes.buffer]))],
    bytesLeft: bytes.length,
    text: await pool.call("read", transfer(stream, [stream])),
    loop: await withTimeout(50, (ctx) => pool.call("loop", undefined, ctx))
      .catch((error) => error.name),
    crash: /"crash": the worker failed: .*crashed/.test(
      await messageOf(pool.call("crash")),
    ),
    close: await messageOf(pool.call("close")),
    next: await pool.call("double", 2),
    missing: await messageOf(missing.call("any")),
  };
  await Promise.all([pool.close(), missing.close()]);
  return outcomes;
}

export default async function (): Promise<unknown[]> {
  const isolated = await usePool();
  // A page that is not cross-origin isolated has no such global.
  Reflect.deleteProperty(globalThis, "SharedArrayBuffer");
  return [isolated, await usePool()];
}
