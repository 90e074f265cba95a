/** Calling back on the next turn of the event loop, without using a timer. */
import { askHost, isWorkerd } from "./host.ts";
import { findMessageChannel, findScheduler } from "./host_timers.ts";
import { noop } from "./step.ts";

interface Turn {
  /** Cancels the call. */
  unlink(): void;
}

/** Returns nothing on a host that has no way to let timers fire in between. */
export function onNextTurn(callback: () => void): Turn | undefined {
  // On workerd, no timer can fire between two messages.
  if (isWorkerd()) return undefined;
  return askHost(() => onYield(callback)) ?? askHost(() => onMessage(callback));
}

function onYield(callback: () => void): Turn | undefined {
  const scheduler = findScheduler();
  if (!scheduler) return undefined;
  let action = callback;
  scheduler.yield().then(() => action(), noop);
  return { unlink: () => action = noop };
}

function onMessage(callback: () => void): Turn | undefined {
  const Channel = findMessageChannel();
  if (!Channel) return undefined;
  const { port1, port2 } = new Channel();
  const unlink = (): void => {
    port1.onmessage = null;
    port1.close();
    port2.close();
  };
  const receive = (): void => {
    unlink();
    callback();
  };
  port1.onmessage = receive;
  port2.postMessage(undefined);
  return { unlink };
}
