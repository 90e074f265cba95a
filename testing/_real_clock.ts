/**
 * Real time, which goes on while a test runner's fake timers are on. Those may
 * be older than the library, and may replace `node:timers` as well as the
 * globals, so it rests on what none of them touches: messages and `Atomics`.
 */
import { Alarm } from "../_core/alarm.ts";
import {
  findMessageChannel,
  findScheduler,
  findWaitAsync,
} from "../_core/host.ts";
import { noop } from "../_core/step.ts";

/** A channel that calls `listener`, and keeps the process alive until it is closed. */
function open(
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

/** Gives a function that resolves on a later turn of the event loop. */
export function realTurns(): () => Promise<unknown> {
  const Channel = findMessageChannel();
  const { setTimeout } = globalThis;
  if (!Channel) return () => new Promise((done) => setTimeout(done));
  let nextTurn = (): Promise<void> =>
    new Promise((done) => {
      const channel = open(Channel, () => done(channel.close()));
      channel.post();
    });
  // An immediate is several times as fast, so it takes over once it proves real.
  const scheduler = findScheduler();
  scheduler?.yield().then(() => nextTurn = () => scheduler.yield());
  return () => nextTurn();
}

/** Calls `ring` after `ms` real milliseconds, and gives how to call that off. */
export function realAlarm(ms: number, ring: () => void): () => void {
  if (ms === Infinity) return noop;
  const Channel = findMessageChannel();
  const waitAsync = findWaitAsync();
  if (!Channel || !waitAsync) return plainAlarm(ms, ring);
  const cells = new Int32Array(new SharedArrayBuffer(4));
  // Node counts from the start of the turn, which may be long ago, so the wait
  // begins in the next. The open channel also keeps the process alive.
  const channel = open(Channel, async () => {
    if (await waitAsync(cells, 0, 0, ms).value === "timed-out") ring();
  });
  channel.post();
  return () => {
    Atomics.notify(cells, 0);
    channel.close();
  };
}

/** For a page with no shared memory, where fake timers leave the signal's alone. */
function plainAlarm(ms: number, ring: () => void): () => void {
  const alarm = new Alarm(ms, ring);
  const signal = AbortSignal.timeout(Math.min(Math.ceil(ms), 2 ** 31 - 1));
  signal.addEventListener("abort", ring);
  return () => {
    alarm.clear();
    signal.removeEventListener("abort", ring);
  };
}
