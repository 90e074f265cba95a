/**
 * Reading the time. Tests replace the timers, and with them some of the clocks:
 * one fake replaces `Date` alone, and another `performance.now` too.
 */

import { isWorkerd } from "./host.ts";
import { noop } from "./step.ts";

/** Reading a clock this often takes some milliseconds, so a real one moves. */
const READS_TO_SEE_A_TICK = 200_000;

/** What is known of the global timers, while they stay the same. */
interface Findings {
  readonly setTimeout: unknown;
  readonly dateNow: unknown;
  readonly areReal: boolean;
  /** False if `areReal` was read from `Date`, and not from the timers themselves. */
  readonly isCertain: boolean;
}

let findings: Findings | undefined;
/** The `now` methods that were seen to stand still. Seeing that takes a while. */
const frozenClocks = /* @__PURE__ */ new WeakSet<object>();

/** Milliseconds since some fixed moment. A jump of the wall clock does not move it. */
export function now(): number {
  return typeof performance === "undefined" ? Date.now() : performance.now();
}

/**
 * Whether `setTimeout` follows real time. The first call after the timers have
 * been replaced sets and clears a timer, and may take some milliseconds.
 */
export function areTimersReal(): boolean {
  return examineTimers()?.areReal ?? false;
}

/**
 * Whether the timers may be real, though `areTimersReal` says that they are not.
 * A clock that moves in big steps, as in a browser's privacy mode, looks fake.
 */
export function areTimersInDoubt(): boolean {
  return examineTimers()?.isCertain === false;
}

function examineTimers(): Findings | undefined {
  const { setTimeout } = globalThis;
  // The fakes of Sinon, Jest, Vitest and Bun have this mark.
  if ("clock" in setTimeout) return undefined;
  if (findings?.setTimeout !== setTimeout || findings.dateNow !== Date.now) {
    const lookReal = timersLookReal();
    findings = {
      setTimeout,
      dateNow: Date.now,
      areReal: lookReal ?? isTicking(Date.now),
      isCertain: lookReal !== undefined,
    };
  }
  return findings;
}

/**
 * The clock that `setTimeout` follows: `now` for real timers, and otherwise the
 * clock that is faked with them. There is none if only the timers are faked.
 */
export function findTimerClock(): (() => number) | undefined {
  if (areTimersReal() || isFrozen(globalThis.performance ?? Date)) return now;
  return isFrozen(Date) ? Date.now : undefined;
}

function isFrozen(clock: { now(): number }): boolean {
  if (!frozenClocks.has(clock.now) && !isTicking(() => clock.now())) {
    frozenClocks.add(clock.now);
  }
  return frozenClocks.has(clock.now);
}

/** What `setTimeout` itself reveals. In a browser that may be nothing. */
function timersLookReal(): boolean | undefined {
  // workerd may stop its clocks while code runs, and refuses timers at the top level.
  if (isWorkerd()) return true;
  const handle: unknown = globalThis.setTimeout(noop, 1000);
  globalThis.clearTimeout(handle as ReturnType<typeof setTimeout>);
  // Node, Deno and Bun return an object, and no fake copies this member of it.
  if (typeof handle === "object" && handle) return "_onTimeout" in handle;
}

/** Whether a clock moves by itself. A fake one moves only when it is told to. */
function isTicking(read: () => number): boolean {
  const start = read();
  for (let reads = 0; reads < READS_TO_SEE_A_TICK; reads++) {
    if (read() !== start) return true;
  }
  return false;
}
