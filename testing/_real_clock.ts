/**
 * Waiting in real time while a test runner's fake timers are on. They may have
 * been installed before the library was loaded, and may replace `node:timers`
 * too. So this file uses what none of them replaces: messages and `Atomics`.
 */
import { Alarm } from "../_core/alarm.ts";
import { findMessageChannel, findScheduler } from "../_core/host_timers.ts";
import { noop } from "../_core/step.ts";
import { findWaitAsync } from "./_host.ts";

/** A channel that calls `listener`, and keeps the process alive until it is closed. */
function openChannel(
  Channel: typeof MessageChannel,
  listener: () => void,
): { post(): void; close(): void } {
  const { port1, port2 } = new Channel();
  port1.addEventListener("message", listener);
  port1.start();
  return {
    post: () => port2.postMessage(undefined),
    close(): void {
      port1.close();
      port2.close();
    },
  };
}

/** Returns a function that resolves on a later turn of the event loop. */
export function realTurns(): () => Promise<unknown> {
  const Channel = findMessageChannel();
  // Both are read now, because a test replaces them later.
  const { Promise, setTimeout } = globalThis;
  if (!Channel) return () => new Promise((done) => setTimeout(done));
  let nextTurn = (): Promise<void> =>
    new Promise((done) => {
      const channel = openChannel(Channel, () => done(channel.close()));
      channel.post();
    });
  // `scheduler.yield` is several times as fast, but it may be faked. Switch to it
  // once a call of it has resolved.
  const scheduler = findScheduler();
  const yieldTurn = scheduler?.yield.bind(scheduler);
  yieldTurn?.().then(() => nextTurn = yieldTurn);
  return () => nextTurn();
}

/** Calls `callback` after `ms` real milliseconds. Returns a function that cancels it. */
export function realAlarm(ms: number, callback: () => void): () => void {
  if (ms === Infinity) return noop;
  const Channel = findMessageChannel();
  const waitAsync = findWaitAsync();
  if (!Channel || !waitAsync) return alarmWithoutAtomics(ms, callback);
  const cells = new Int32Array(new SharedArrayBuffer(4));
  // Node counts from the start of the turn, which may be long ago, so the wait
  // begins in the next. The open channel also keeps the process alive.
  const channel = openChannel(Channel, async () => {
    if (await waitAsync(cells, 0, 0, ms).value === "timed-out") callback();
  });
  channel.post();
  return () => {
    Atomics.notify(cells, 0);
    channel.close();
  };
}

/** For a page with no shared memory. It also uses `AbortSignal.timeout`, which fake timers do not replace. */
function alarmWithoutAtomics(ms: number, callback: () => void): () => void {
  const alarm = new Alarm(ms, callback);
  const signal = AbortSignal.timeout(Math.min(Math.ceil(ms), 2 ** 31 - 1));
  signal.addEventListener("abort", callback);
  return () => {
    alarm.clear();
    signal.removeEventListener("abort", callback);
  };
}
