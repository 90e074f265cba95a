import type { Immediates } from "./_immediates.ts";
import { timeoutSignal, virtualTimers } from "./_timers.ts";
import type { VirtualClock } from "./_virtual_clock.ts";

let isInstalled = false;

/** Throws if another test has replaced the timers. `name` is the caller. */
export function checkClockIsFree(name: string): void {
  if (!isInstalled) return;
  throw new Error(
    `Cannot ${name}: another one is running, and there is only one clock; await each in turn`,
  );
}

/** Makes the global timers and clocks use `clock`. Returns a function that restores them. */
export function install(
  clock: VirtualClock,
  immediates: Immediates,
): () => void {
  const { Date: RealDate } = globalThis;
  const started = {
    date: Date.now(),
    performance: Math.ceil(performance.now()),
  };
  const dateNow = (): number => started.date + Math.floor(clock.now);
  const VirtualDate = new Proxy(RealDate, {
    // `RealDate` may be a proxy that hides the `now` which is put on it below,
    // as that of `FakeTime` in `@std/testing` does.
    get: (target, key, receiver) =>
      Object.getOwnPropertyDescriptor(target, key)?.value ??
        Reflect.get(target, key, receiver),
    apply: () => String(new RealDate(dateNow())),
    construct: (target, args, type) =>
      Reflect.construct(target, args.length > 0 ? args : [dateNow()], type),
  });
  const globals = {
    ...virtualTimers(clock),
    ...immediates.globals(),
    Date: VirtualDate,
  };
  const undo = [
    ...Object.entries(globals).map(([name, value]) =>
      replace(globalThis, name, value)
    ),
    replace(AbortSignal, "timeout", (ms: number) => timeoutSignal(clock, ms)),
    replace(performance, "now", () => started.performance + clock.now),
    replace(RealDate, "now", dateNow),
    replace(RealDate.prototype, "constructor", VirtualDate),
  ];
  isInstalled = true;
  return () => {
    isInstalled = false;
    undo.forEach((restore) => restore());
  };
}

/** Sets a property, and returns a function that restores it. */
export function replace(
  owner: object,
  name: string,
  value: unknown,
): () => void {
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
