/** What a host may offer beyond the language. All of it is optional. */
import { warnOnce } from "./warn.ts";

/**
 * Runs `work` in a captured async context. workerd does not let one request
 * enter the context of another. In that case `otherwise` runs in the current
 * context. It is `work` by default.
 */
export type InContext = <R>(work: () => R, otherwise?: () => R) => R;

interface Scheduler {
  yield(): Promise<void>;
}

type WaitAsync = (
  cells: Int32Array,
  index: number,
  value: number,
  ms: number,
) => { value: string | Promise<string> };

interface Builtins {
  async_hooks: {
    AsyncResource: new (type: string) => {
      runInAsyncScope: InContext;
      emitDestroy(): void;
    };
  };
  events: {
    kMaxEventTargetListeners?: symbol;
    getEventListeners(target: EventTarget, type: string): unknown[];
  };
  "timers/promises": { scheduler?: Scheduler };
  os: { availableParallelism?(): number };
  worker_threads: {
    MessageChannel?: typeof MessageChannel;
    parentPort?: object | null;
  };
}

export interface StandardStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly bytesWritten?: number;
  write(text: string): unknown;
}

interface Host {
  readonly AsyncContext?: { Snapshot: new () => { run: InContext } };
  readonly Atomics?: { waitAsync?: WaitAsync };
  readonly Deno?: { unrefTimer?(id: number): void };
  readonly navigator?: {
    readonly userAgent?: string;
    readonly hardwareConcurrency?: number;
  };
  readonly WorkerGlobalScope?: unknown;
  readonly MessageChannel?: typeof MessageChannel;
  readonly SharedArrayBuffer?: SharedArrayBufferConstructor;
  readonly process?: {
    readonly stdout?: StandardStream;
    readonly stderr?: StandardStream;
    getBuiltinModule?<Name extends keyof Builtins>(
      name: Name,
    ): Builtins[Name] | undefined;
    getActiveResourcesInfo?(): string[];
  };
}

let capture: (() => InContext) | undefined;

function findCapture(): () => InContext {
  const { AsyncContext, Deno, process } = globalThis as Host;
  // `AsyncLocalStorage.snapshot` does the same, but takes microseconds.
  const Resource = process?.getBuiltinModule?.("async_hooks")?.AsyncResource;
  if (Resource) {
    return () => {
      const resource = new Resource("Flow");
      // Deno keeps a finalizer for each resource until the event loop turns, so a
      // busy flow would leak. `emitDestroy` drops the finalizer, and the context
      // stays usable. On Node, the same call would make tracers lose the context.
      if (Deno) resource.emitDestroy();
      return (work, otherwise = work) => {
        let isEntered = false;
        try {
          return resource.runInAsyncScope(() => (isEntered = true, work()));
        } catch (error) {
          if (isEntered) throw error;
          return otherwise();
        }
      };
    };
  }
  if (!AsyncContext) return () => (work) => work();
  return () => {
    const snapshot = new AsyncContext.Snapshot();
    return (work) => snapshot.run(work);
  };
}

/**
 * Captures the current async context, for a function that others will call. Code
 * after an `await` or in a `then` does not need this: it keeps its context.
 */
export function captureContext(): InContext {
  return (capture ??= findCapture())();
}

/** Far more than the calls that a program runs at a time. */
const TOO_MANY_LISTENERS = 20_000;

let events: Builtins["events"] | undefined;
let listenersAdded = 0;

/** Node reads a signal's limit whenever a listener is added to it. */
const LISTENER_LIMIT: PropertyDescriptor = {
  // `fetch` would lower the limit.
  set(): void {},
  get(this: AbortSignal): number {
    if (++listenersAdded % 5000 === 0) warnIfLeaking(this);
    return Infinity;
  },
};

/**
 * Replaces Node's warning of a leak, which comes at 11 listeners, on a signal
 * that many calls share.
 */
export function watchListeners(signal: AbortSignal): void {
  const key = findEvents()?.kMaxEventTargetListeners;
  if (key) Object.defineProperty(signal, key, LISTENER_LIMIT);
}

function findEvents(): Builtins["events"] | undefined {
  return events ??= (globalThis as Host).process?.getBuiltinModule?.("events");
}

function warnIfLeaking(signal: AbortSignal): void {
  // A listener that holds only a `WeakRef`, as that of `fetch` does, is removed
  // when its request is collected.
  const kept = findEvents()!.getEventListeners(signal, "abort")
    .filter((listener) => !String(listener).includes(".deref()"));
  if (kept.length <= TOO_MANY_LISTENERS) return;
  warnOnce(
    "listeners",
    "Calls are leaving abort listeners on a shared signal. Give each call its own signal: scope((own) => call(own.signal), ctx)",
  );
}

/** Node's `scheduler`, whose `yield` is a `setImmediate` that few fake clocks replace. */
export function findScheduler(): Scheduler | undefined {
  const { process } = globalThis as Host;
  return process?.getBuiltinModule?.("timers/promises")?.scheduler;
}

/** `MessageChannel`, also where a test environment such as jsdom hides it. */
export function findMessageChannel(): typeof MessageChannel | undefined {
  const host = globalThis as Host;
  return host.MessageChannel ??
    host.process?.getBuiltinModule?.("worker_threads")?.MessageChannel;
}

/** `Atomics.waitAsync`, where there is shared memory to use it on. */
export function findWaitAsync(): WaitAsync | undefined {
  const { Atomics, SharedArrayBuffer } = globalThis as Host;
  return SharedArrayBuffer && Atomics?.waitAsync;
}

/** Whether the host is known to have a `setImmediate` callback still to run. */
export function hasImmediates(): boolean {
  const { process } = globalThis as Host;
  return process?.getActiveResourcesInfo?.().includes("Immediate") ?? false;
}

/** Keeps a timer from holding the process open. `handle` is what `setTimeout` gave. */
export function unrefTimer(handle: unknown): void {
  if (typeof handle === "number") {
    (globalThis as Host).Deno?.unrefTimer?.(handle);
  } else (handle as { unref?(): void } | undefined)?.unref?.();
}

export function findStandardError(): StandardStream | undefined {
  return (globalThis as Host).process?.stderr;
}

/** How much the program has written to the terminal, where the host counts that. */
export function bytesWrittenToTerminal(): number {
  const { process } = globalThis as Host;
  return [process?.stdout, process?.stderr]
    .reduce((sum, it) => sum + (it?.isTTY ? it.bytesWritten ?? 0 : 0), 0);
}

/** Whether this is workerd, the runtime of Cloudflare Workers. */
export function isWorkerd(): boolean {
  return (globalThis as Host).navigator?.userAgent === "Cloudflare-Workers";
}

/** Whether `stream` is the standard output or error of this thread. */
export function isOwnOutput(stream: object): boolean {
  const { process } = globalThis as Host;
  return stream === process?.stdout || stream === process?.stderr;
}

/** The port to the thread that started this one. The main thread has none. */
export function findParentPort(): object | undefined {
  const { process, WorkerGlobalScope } = globalThis as Host;
  return process?.getBuiltinModule?.("worker_threads")?.parentPort ??
    (WorkerGlobalScope ? globalThis : undefined);
}

/** How many threads can run at once, if the host says. */
export function findCoreCount(): number | undefined {
  const { navigator, process } = globalThis as Host;
  return navigator?.hardwareConcurrency ??
    process?.getBuiltinModule?.("os")?.availableParallelism?.();
}

/** Memory that threads can share. A page has it only if it is cross-origin isolated. */
export function createSharedMemory(
  bytes: number,
): SharedArrayBuffer | undefined {
  const { SharedArrayBuffer } = globalThis as Host;
  return SharedArrayBuffer && new SharedArrayBuffer(bytes);
}
