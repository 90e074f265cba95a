import { isWorkerd } from "./host.ts";
import { findMessageChannel, findScheduler } from "./host_timers.ts";
import { noop } from "./step.ts";

/**
 * Calls `callback` on the next turn of the event loop, without using a timer.
 * Returns nothing on a host that has no way to do that.
 */
export function onNextTurn(
  callback: () => void,
): { unlink(): void } | undefined {
  // On workerd, no timer can fire between two messages.
  if (isWorkerd()) return undefined;

  const scheduler = findScheduler();
  if (scheduler) {
    let action = callback;
    scheduler.yield().then(() => action());
    return { unlink: () => action = noop };
  }

  const Channel = findMessageChannel();
  if (!Channel) return undefined;
  const { port1, port2 } = new Channel();
  const close = (): void => {
    port1.onmessage = null;
    port1.close();
    port2.close();
  };
  port1.onmessage = () => {
    close();
    callback();
  };
  port2.postMessage(undefined);
  return { unlink: close };
}
