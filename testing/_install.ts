import { FIRST_ID, type VirtualClock } from "./_virtual_clock.ts";

type Handler = (...args: unknown[]) => unknown;

/** Puts `clock` behind the platform's timers, and returns how to undo that. */
export function install(clock: VirtualClock): () => void {
  const { clearTimeout, Date: RealDate } = globalThis;
  const started = {
    date: Date.now(),
    performance: Math.ceil(performance.now()),
  };
  const dateNow = (): number => started.date + Math.floor(clock.now);
  const cleared = new Set<number>();
  const clear = (handle: ReturnType<typeof setTimeout>): void => {
    const id = Number(handle);
    if (!(id >= FIRST_ID)) return clearTimeout(handle);
    cleared.add(id);
    clock.clear(id);
  };
  const VirtualDate = new Proxy(RealDate, {
    apply: () => String(new RealDate(dateNow())),
    construct: (target, args, type) =>
      Reflect.construct(target, args.length > 0 ? args : [dateNow()], type),
  });
  const undo = [
    replace(globalThis, "setTimeout", timerSetter(clock, cleared, false)),
    replace(globalThis, "setInterval", timerSetter(clock, cleared, true)),
    replace(globalThis, "clearTimeout", clear),
    replace(globalThis, "clearInterval", clear),
    replace(AbortSignal, "timeout", (ms: number) => timeoutSignal(clock, ms)),
    replace(performance, "now", () => started.performance + clock.now),
    replace(RealDate, "now", dateNow),
    replace(globalThis, "Date", VirtualDate),
  ];
  return () => undo.forEach((restore) => restore());
}

/** Makes `setTimeout`, or with `repeats` makes `setInterval`. */
function timerSetter(
  clock: VirtualClock,
  cleared: ReadonlySet<number>,
  repeats: boolean,
): (callback: Handler, ms: number, ...args: unknown[]) => object {
  return (callback, ms, ...args) => {
    // As on a real clock, a wait that does not fit in 31 bits is no wait.
    const wait = Math.max(ms > 0 && ms < 2 ** 31 ? ms : 0, repeats ? 1 : 0);
    const fire = (): unknown => {
      if (repeats) restart();
      return callback(...args);
    };
    const id = clock.schedule(wait, fire);
    const restart = (): void => {
      if (!cleared.has(id)) clock.schedule(wait, fire, { id });
    };
    return toHandle(id, restart);
  };
}

/** Serves both as the number that browsers return and the object that Node does. */
function toHandle(id: number, restart: () => void): object {
  const handle = {
    [Symbol.toPrimitive]: () => id,
    ref: () => handle,
    unref: () => handle,
    hasRef: () => true,
    refresh(): object {
      restart();
      return handle;
    },
  };
  return handle;
}

function timeoutSignal(clock: VirtualClock, ms: number): AbortSignal {
  const controller = new AbortController();
  const reason = new DOMException("The operation timed out", "TimeoutError");
  clock.schedule(ms > 0 ? Number(ms) : 0, () => controller.abort(reason));
  return controller.signal;
}

function replace(owner: object, name: string, value: unknown): () => void {
  const original = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, {
    value,
    configurable: true,
    writable: true,
  });
  return () =>
    original
      ? Object.defineProperty(owner, name, original)
      : Reflect.deleteProperty(owner, name);
}
