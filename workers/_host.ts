/** What threads need from the host. */
import { askHost, findBuiltin } from "../_core/host.ts";

interface Host {
  readonly navigator?: { readonly hardwareConcurrency?: number };
  readonly process?: { readonly stdout?: Printer; readonly stderr?: Printer };
  readonly WorkerGlobalScope?: unknown;
  readonly SharedArrayBuffer?: SharedArrayBufferConstructor;
}

/** A Node stream, such as `process.stdout`. */
export interface Printer {
  readonly writableLength: number;
  write(text: string, onWritten: () => void): unknown;
}

interface WorkerThreads {
  readonly parentPort?: object | null;
  readonly isMainThread?: boolean;
  isMarkedAsUntransferable?(value: object): boolean;
}

/** The part of `util.types` that says what an object is, whatever it claims. */
export interface TypeChecks {
  isProxy(value: object): boolean;
  isDate(value: object): value is Date;
  isMap(value: object): value is Map<unknown, unknown>;
  isSet(value: object): value is Set<unknown>;
  isAnyArrayBuffer(value: object): value is ArrayBufferLike;
}

interface BufferClass {
  readonly poolSize: number;
  isBuffer(value: unknown): boolean;
}

/** The modules that are asked about each value. */
interface Builtins {
  readonly types: TypeChecks | undefined;
  readonly threads: WorkerThreads | undefined;
  readonly Buffer: BufferClass | undefined;
}

interface Os {
  availableParallelism?(): number;
}

let builtins: Builtins | undefined;

function findBuiltins(): Builtins {
  return builtins ??= {
    types: findBuiltin("util/types"),
    threads: findBuiltin("worker_threads"),
    Buffer: findBuiltin<{ Buffer: BufferClass }>("buffer")?.Buffer,
  };
}

export function findTypeChecks(): TypeChecks | undefined {
  return findBuiltins().types;
}

/** Whether the host refuses to move it, as it does for the pool of small `Buffer`s. */
export function isUntransferable(value: object): boolean {
  return askIfUntransferable(value) ?? false;
}

function askIfUntransferable(value: object): boolean | undefined {
  const { threads } = findBuiltins();
  return askHost(() => threads?.isMarkedAsUntransferable?.(value));
}

/** Whether it is a small `Buffer`, which Node has cut from memory that many share. */
export function isPooledBuffer(view: ArrayBufferView): boolean {
  const { Buffer } = findBuiltins();
  if (!Buffer?.isBuffer(view)) return false;
  if (view.byteLength >= Buffer.poolSize / 2) return false;
  // Node 20 does not say which buffers are pools, but they all have one size.
  return askIfUntransferable(view.buffer) ??
    (view.buffer instanceof ArrayBuffer &&
      view.buffer.byteLength === Buffer.poolSize);
}

/** The port to the thread that started this one. The main thread has none. */
export function findParentPort(): object | undefined {
  return findBuiltin<WorkerThreads>("worker_threads")?.parentPort ??
    ((globalThis as Host).WorkerGlobalScope ? globalThis : undefined);
}

/** The streams through which a Node worker prints. They send to the thread that started it. */
export function findWorkerPrinters(): Printer[] {
  const printers = askHost(({ process, WorkerGlobalScope }: Host) => {
    const isMain = findBuiltins().threads?.isMainThread;
    if (isMain || WorkerGlobalScope) return [];
    return [process?.stdout, process?.stderr];
  });
  return printers?.filter((it) => it !== undefined) ?? [];
}

export function isDeno(): boolean {
  return "Deno" in globalThis;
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
