/** What hosts offer, beside the global timers, to run code later. */
import { askHost, findBuiltin } from "./host.ts";

interface Scheduler {
  yield(): Promise<void>;
}

interface Host {
  readonly Deno?: { unrefTimer?(id: number): void };
  readonly MessageChannel?: typeof MessageChannel;
}

/** Node's `scheduler`, whose `yield` is a `setImmediate` that few fake clocks replace. */
export function findScheduler(): Scheduler | undefined {
  return findBuiltin<{ scheduler?: Scheduler }>("timers/promises")?.scheduler;
}

/** `MessageChannel`, also where a test environment such as jsdom hides it. */
export function findMessageChannel(): typeof MessageChannel | undefined {
  return (globalThis as Host).MessageChannel ??
    findBuiltin<Host>("worker_threads")?.MessageChannel;
}

/** Keeps a timer from holding the process open. `handle` is what `setTimeout` gave. */
export function unrefTimer(handle: unknown): void {
  if (typeof handle === "number") {
    askHost(({ Deno }: Host) => Deno?.unrefTimer?.(handle));
  } else (handle as { unref?(): void } | undefined)?.unref?.();
}
