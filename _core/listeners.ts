/** The warning about abort listeners that pile up on a shared signal. */
import { askHost, findBuiltin } from "./host.ts";
import { warnOnce } from "./warn.ts";

interface Events {
  readonly kMaxEventTargetListeners?: symbol;
  getEventListeners?(target: EventTarget, type: string): unknown[];
}

/** Far more than the calls that a program runs at a time. */
const TOO_MANY_LISTENERS = 20_000;

let events: Events | undefined;
let listenersAdded = 0;

/** Node reads a signal's limit whenever a listener is added to it. */
const LISTENER_LIMIT: PropertyDescriptor = {
  // `fetch` would lower the limit.
  set(): void {},
  get(this: AbortSignal): number {
    if (++listenersAdded % 5000 === 0) askHost(() => warnIfLeaking(this));
    return Infinity;
  },
};

/**
 * Replaces Node's warning of a leak, which comes at 11 listeners, on a signal
 * that many calls share.
 */
export function watchListeners(signal: AbortSignal): void {
  askHost(() => {
    events ??= findBuiltin("events") ?? {};
    const key = events.kMaxEventTargetListeners;
    if (key) Object.defineProperty(signal, key, LISTENER_LIMIT);
  });
}

function warnIfLeaking(signal: AbortSignal): void {
  // A listener that holds only a `WeakRef`, as that of `fetch` does, is removed
  // when its request is collected.
  const kept = events!.getEventListeners!(signal, "abort")
    .filter((listener) => !String(listener).includes(".deref()"));
  if (kept.length <= TOO_MANY_LISTENERS) return;
  warnOnce(
    "listeners",
    "Calls are leaving abort listeners on a shared signal. Give each call its own signal: scope((own) => call(own.signal), ctx)",
  );
}
