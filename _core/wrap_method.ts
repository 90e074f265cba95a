import { noop } from "./step.ts";

/** Runs in place of a method. `callOriginal` makes the call that was meant. */
export type MethodWrapper = (callOriginal: () => unknown) => unknown;

/**
 * Has `wrapper` called in place of a method of one object, until the result is
 * called. Does nothing if there is no such method, or if it cannot be replaced.
 */
export function wrapMethod(
  owner: object,
  name: string,
  wrapper: MethodWrapper,
): () => void {
  const original = Reflect.get(owner, name);
  if (typeof original !== "function") return noop;
  const own = Reflect.getOwnPropertyDescriptor(owner, name);
  let active: MethodWrapper | undefined = wrapper;
  function method(this: unknown, ...args: unknown[]): unknown {
    const callOriginal = (): unknown => original.apply(this ?? owner, args);
    return active ? active(callOriginal) : callOriginal();
  }
  Reflect.defineProperty(owner, name, {
    value: method,
    writable: true,
    configurable: own?.configurable ?? true,
  });
  return () => {
    active = undefined;
    // Other code may have wrapped it again. That wrapper stays, and calls ours,
    // which from now on only passes the call on.
    if (Reflect.get(owner, name) !== method) return;
    if (own) Reflect.defineProperty(owner, name, own);
    else Reflect.deleteProperty(owner, name);
  };
}
