/** What the test clock needs from the host. */
import { askHost } from "../_core/host.ts";

type WaitAsync = (
  cells: Int32Array,
  index: number,
  value: number,
  ms: number,
) => { value: string | Promise<string> };

interface Host {
  readonly Atomics?: { waitAsync?: WaitAsync };
  readonly SharedArrayBuffer?: SharedArrayBufferConstructor;
  readonly process?: { getActiveResourcesInfo?(): string[] };
}

/** `Atomics.waitAsync`, where there is shared memory to use it on. */
export function findWaitAsync(): WaitAsync | undefined {
  const { Atomics, SharedArrayBuffer } = globalThis as Host;
  return SharedArrayBuffer && Atomics?.waitAsync;
}

/** Whether the host is known to have a `setImmediate` callback still to run. */
export function hasImmediates(): boolean {
  const resources = askHost(({ process }: Host) =>
    process?.getActiveResourcesInfo?.()
  );
  return resources?.includes("Immediate") ?? false;
}
