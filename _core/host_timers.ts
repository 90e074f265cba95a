/** What hosts offer, beside the global timers, to run code later. */
import { askHost, findBuiltin } from "./host.ts";

interface Scheduler {
  yield(): Promise<void>;
}

interface Host {
  readonly Deno?: { unrefTimer?(id: number): void };
  readonly MessageChannel?: typeof MessageChannel;
}

/**
 * Node's `scheduler`, whose `yield` is a `setImmediate` that few fake clocks replace.
 * Call it inside `askHost`.
 */
export function findScheduler(): Scheduler | undefined {
  return askHost(() =>
    findBuiltin<{ scheduler?: Scheduler }>("timers/promises")?.scheduler
  );
}

/** The last `MessageChannel` that was seen to work. */
let workingChannel: typeof MessageChannel | undefined;

/** A `MessageChannel` that works, also where an environment such as jsdom hides it. */
export function findMessageChannel(): typeof MessageChannel | undefined {
  return askHost((host: Host) => {
    const Channel = host.MessageChannel ??
      findBuiltin<Host>("worker_threads")?.MessageChannel;
    if (!Channel || Channel === workingChannel) return Channel;
    new Channel().port1.close();
    return workingChannel = Channel;
  });
}

/** Keeps a timer from holding the process open. `handle` is what `setTimeout` gave. */
export function unrefTimer(handle: unknown): void {
  askHost(({ Deno }: Host) => {
    if (typeof handle === "number") Deno?.unrefTimer?.(handle);
    else (handle as { unref?(): void } | undefined)?.unref?.();
  });
}
