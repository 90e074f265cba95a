/** The platform's objects, known by their shape so that none is imported. */

/** Whether `value` has a method of this name. */
export function has(value: unknown, method: PropertyKey): boolean {
  return typeof (value as Record<PropertyKey, unknown> | undefined)
    ?.[method] === "function";
}

/** The built-in class of `value`. Unlike `instanceof`, it holds across realms. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

export function isEventTarget(value: unknown): value is EventTarget {
  return has(value, "addEventListener") && has(value, "removeEventListener");
}

export type Handler = (...args: unknown[]) => void;

export interface NodeEmitter {
  on(type: string | symbol, handler: Handler): unknown;
  off(type: string | symbol, handler: Handler): unknown;
}

export function isNodeEmitter(value: unknown): value is NodeEmitter {
  return has(value, "on") && has(value, "off");
}

/** Adds a handler for each type of event, and returns how to remove them. */
export function listen(
  source: NodeEmitter | EventTarget,
  handlers: Record<string | symbol, Handler>,
): () => void {
  const each = (
    node: "on" | "off",
    web: `${"add" | "remove"}EventListener`,
  ) => {
    for (const type of Reflect.ownKeys(handlers)) {
      if (isNodeEmitter(source)) source[node](type, handlers[type]);
      else source[web](type as string, handlers[type]);
    }
  };
  each("on", "addEventListener");
  return () => each("off", "removeEventListener");
}

/** The key of an interop Observable. The symbol exists only by polyfill. */
export function observableKey(): string | symbol {
  return (Symbol as { observable?: symbol }).observable ?? "@@observable";
}
