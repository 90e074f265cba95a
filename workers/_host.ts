/** What threads need from the host. */
import { askHost, findBuiltin } from "../_core/host.ts";

interface Host {
  readonly navigator?: { readonly hardwareConcurrency?: number };
  readonly WorkerGlobalScope?: unknown;
  readonly SharedArrayBuffer?: SharedArrayBufferConstructor;
}

interface WorkerThreads {
  readonly parentPort?: object | null;
}

interface Os {
  availableParallelism?(): number;
}

/** The port to the thread that started this one. The main thread has none. */
export function findParentPort(): object | undefined {
  return findBuiltin<WorkerThreads>("worker_threads")?.parentPort ??
    ((globalThis as Host).WorkerGlobalScope ? globalThis : undefined);
}

/** How many threads can run at once, if the host says. */
export function findCoreCount(): number | undefined {
  return askHost(({ navigator }: Host) =>
    navigator?.hardwareConcurrency ??
      findBuiltin<Os>("os")?.availableParallelism?.()
  );
}

/** Memory that threads can share. A page has it only if it is cross-origin isolated. */
export function createSharedMemory(
  bytes: number,
): SharedArrayBuffer | undefined {
  const { SharedArrayBuffer } = globalThis as Host;
  return SharedArrayBuffer && new SharedArrayBuffer(bytes);
}
