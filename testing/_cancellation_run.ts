import { callSafely } from "../_core/failure.ts";
import type { Awaitable } from "../_core/types.ts";
import { Coroutine } from "../scope/_coroutine.ts";
import { waitsUnder } from "../scope/_job_tree.ts";
import type { Scope } from "../scope/types.ts";
import {
  describePoint,
  type EventRecord,
  formatMs,
  type Point,
} from "./_points.ts";
import { describeWaits, runFailure, type Snapshot } from "./_run_failure.ts";
import type { Sandbox } from "./_sandbox.ts";
import type { Wait } from "./_tracing_clock.ts";

/** A block with no `runFor`, or a `check`, is endless after this many timers. */
const MAX_TIMERS = 2000;
/** How many more timers a late run gets, to tell whether it ends at all. */
const MAX_LATE_TIMERS = 200;
/** This many waits that start after the cancellation suggest a loop. */
const REFUSALS_OF_A_LOOP = 100;
/** How many real turns a run with no timer gets, for the host's own work. */
const MAX_IDLE_TURNS = 20;
/** How many microtasks are tried after the last that started or ended a wait. */
const EXTRA_MICROTASKS = 8;
/** Sums of virtual times have rounding errors. */
const TOLERANCE_MS = 1e-6;

const CONTEXT_ADVICE =
  "Pass the context to that wait or its terminal, and let no catch swallow the cancellation. If it is cleanup, allow for it with within.";
/** No host tells of pending I/O, so it looks like a wait that never ends. */
const REAL_IO_ADVICE =
  "If it waits for real I/O, such as a file or a socket, that is the cause: the virtual clock does not wait for it. Use a fake in its place.";

export interface Settings {
  readonly block: (scope: Scope) => Awaitable<unknown>;
  readonly check: (() => unknown) | undefined;
  readonly within: number;
  readonly runFor: number;
}

/** One run of the block. Call either `record` or `cancelAt`, which throw if it fails. */
export class CancellationRun {
  readonly #sandbox: Sandbox;
  readonly #settings: Settings;
  readonly #scope = new Coroutine<unknown>(undefined);
  readonly #startedAt: number;
  #cancellation: Snapshot | undefined;

  constructor(sandbox: Sandbox, settings: Settings) {
    sandbox.reset();
    this.#sandbox = sandbox;
    this.#settings = settings;
    this.#startedAt = sandbox.clock.now;
  }

  /** Runs the block to its end or for `runFor`, and returns what happened. */
  async record(): Promise<EventRecord[]> {
    const { clock, nextTurn } = this.#sandbox;
    const { runFor } = this.#settings;
    const events: EventRecord[] = [];
    for (let event = 0; !this.#scope.ended; event++) {
      if (event > MAX_TIMERS && runFor === Infinity) {
        this.#fail(
          `was still running after ${MAX_TIMERS} timers. If it is meant to be endless, pass runFor`,
          describeWaits("It was waiting for:", this.#openWaits()),
        );
      }
      this.#fire(event);
      const microtasks = await this.#countMicrotasks(event);
      await nextTurn();
      const canGoOn = await this.#hasTimer(this.#scope) &&
        clock.next!.due <= this.#startedAt + runFor;
      events.push({ microtasks, isFollowedByWait: !this.#scope.ended });
      if (canGoOn) continue;
      this.#cancel({ event, microtasks: "all" });
      break;
    }
    await this.#verify();
    return events;
  }

  async cancelAt(point: Point): Promise<void> {
    const { nextTurn } = this.#sandbox;
    this.#fire(0);
    for (let event = 1; event <= point.event; event++) {
      await nextTurn();
      if (await this.#hasTimer(this.#scope)) this.#fire(event);
      else if (this.#scope.ended) break;
      else {
        this.#fail(
          "got stuck where its first run went on. An earlier, cancelled run left shared state behind, such as a lock; a check can tell which run",
          [
            ...describeWaits("It is waiting for:", this.#openWaits()),
            REAL_IO_ADVICE,
          ],
        );
      }
    }
    if (point.microtasks === "all") await nextTurn();
    else for (let n = 0; n < point.microtasks; n++) await undefined;
    this.#cancel(point);
    await this.#verify();
  }

  #fire(event: number): void {
    const scope = this.#scope;
    const { block } = this.#settings;
    this.#sandbox.lastSettled = undefined;
    if (event === 0) scope.start(() => block(scope.toScope()));
    else this.#fireTimer();
  }

  #fireTimer(): void {
    const { clock, report } = this.#sandbox;
    callSafely(() => clock.fireNext(), undefined, report);
  }

  /**
   * No host tells when its queue of microtasks is empty. So this counts until
   * the block has ended, or no wait has started or ended for a long time.
   */
  async #countMicrotasks(event: number): Promise<number> {
    // A long search after each of thousands of timers would be slow.
    const maxQuiet = event < 50 ? 5000 : 200;
    let lastActive = 0;
    for (let n = 0; n - lastActive < maxQuiet; n++) {
      if (this.#scope.ended) return n;
      const before = this.#sandbox.activity;
      await undefined;
      if (this.#sandbox.activity !== before) lastActive = n + 1;
    }
    return lastActive + EXTRA_MICROTASKS;
  }

  /** Whether `work` is still running, and there is a timer that could move it on. */
  async #hasTimer(work: Coroutine): Promise<boolean> {
    const { clock, nextTurn } = this.#sandbox;
    for (let i = 0; i < MAX_IDLE_TURNS && !work.ended; i++) {
      if (clock.next) return true;
      await nextTurn();
    }
    return false;
  }

  /** Fires at most `max` timers while `work` runs, but none due after `deadline`. */
  async #runUntilEnd(
    work: Coroutine,
    max: number,
    deadline: number = Infinity,
  ): Promise<void> {
    const { clock, nextTurn } = this.#sandbox;
    for (let i = 0; i < max && await this.#hasTimer(work); i++) {
      if (clock.next!.due > deadline + TOLERANCE_MS) return;
      this.#fireTimer();
      await nextTurn();
    }
  }

  #cancel(at: Point): void {
    if (this.#scope.ended) return;
    const sandbox = this.#sandbox;
    const time = sandbox.clock.now;
    const point = describePoint(at, time - this.#startedAt);
    const { lastSettled } = sandbox;
    this.#cancellation = {
      time,
      point,
      waitingFor: waitsUnder(this.#scope),
      open: this.#openWaits(),
      justEnded: lastSettled && at.microtasks !== "all" ? [lastSettled] : [],
    };
    // If it becomes an unhandled rejection, the host's report names the point.
    sandbox.reason = new DOMException(
      `testCancellation cancelled the block ${point}`,
      "AbortError",
    );
    this.#scope.abort(sandbox.reason);
  }

  async #verify(): Promise<void> {
    await this.#sandbox.nextTurn();
    await this.#verifyEnd();
    this.#verifyNoError();
    await this.#verifyNoTimer();
    await this.#verifyCheck();
    this.#verifyNoError();
  }

  async #verifyEnd(): Promise<void> {
    if (!this.#cancellation) return;
    const scope = this.#scope;
    const { within } = this.#settings;
    const { time } = this.#cancellation;
    await this.#runUntilEnd(scope, MAX_TIMERS, time + within);
    if (scope.ended) return;

    const waits = describeWaits("It went on waiting for:", this.#openWaits());
    await this.#runUntilEnd(scope, MAX_LATE_TIMERS);
    const { clock, refusals } = this.#sandbox;
    // Real I/O can end a run a few turns later, and takes no virtual time.
    if (scope.ended && clock.now <= time + within + TOLERANCE_MS) return;

    const elapsed = formatMs(clock.now - time);
    const problem = scope.ended
      ? `ended ${elapsed} after its cancellation, and within is ${within}`
      : clock.next
      ? `was still running ${elapsed} after its cancellation`
      : "never ended";
    const advice = refusals > REFUSALS_OF_A_LOOP
      ? "A loop catches the cancellation and tries again. Rethrow it if isCancellation(error, context)."
      : scope.ended || clock.next
      ? CONTEXT_ADVICE
      : `${REAL_IO_ADVICE}\nOtherwise a wait ignores the cancellation. ${CONTEXT_ADVICE}`;
    // The waits that ended in time would only distract.
    this.#cancellation = { ...this.#cancellation, open: [], justEnded: [] };
    this.#fail(problem, [...waits, advice]);
  }

  #verifyNoError(): void {
    if (this.#scope.failed) {
      const advice =
        "A cancellation never hides an error, even one that retry or catchError would have handled. If you expect this one, put try around the call in the block.";
      this.#fail("failed", this.#cancellation ? [advice] : []);
    }
    if (this.#errors().length > 0) this.#fail("left an uncaught error", []);
  }

  async #verifyNoTimer(): Promise<void> {
    const { nextTurn } = this.#sandbox;
    // An immediate may still run, unless it sets more and more of them.
    for (let i = 0;; i++) {
      const left = this.#timers();
      if (left.length === 0) return;
      const areImmediates = left.every((it) =>
        it.timer?.kind === "setImmediate"
      );
      if (!areImmediates || i === MAX_LATE_TIMERS) {
        this.#fail("left a timer", describeWaits("It is still set:", left));
      }
      this.#fireTimer();
      await nextTurn();
    }
  }

  async #verifyCheck(): Promise<void> {
    const { check } = this.#settings;
    if (!check) return;
    this.#sandbox.promises.clear();
    const checking = new Coroutine<unknown>(undefined);
    checking.start(() => check());
    if (!checking.ended) await this.#sandbox.nextTurn();
    await this.#runUntilEnd(checking, MAX_TIMERS);
    if (checking.failed) {
      this.#fail("ended, and then check() threw", [], checking.error);
    }
    if (checking.ended) return;
    this.#fail(
      "ended, but check() never did",
      [
        ...describeWaits("It is waiting for:", this.#openWaits()),
        REAL_IO_ADVICE,
      ],
    );
  }

  /** The timers that are set. Nobody can clear that of an `AbortSignal.timeout`. */
  #timers(): Wait[] {
    return [...this.#sandbox.clock.timers.values()].filter((wait) =>
      wait.timer?.kind !== "AbortSignal.timeout"
    );
  }

  /** Timers, and then promises. The newest is usually the innermost, so it is first. */
  #openWaits(): Wait[] {
    return [...this.#sandbox.promises, ...this.#timers()].reverse();
  }

  #fail(problem: string, details: string[], ...causes: unknown[]): never {
    // The errors of a run that is also late, for example, must not be lost.
    const errors = new Set([...causes, ...this.#errors()]);
    throw runFailure(problem, details, this.#cancellation, [...errors]);
  }

  #errors(): unknown[] {
    const { failed, error } = this.#scope;
    return [...failed ? [error] : [], ...this.#sandbox.uncaught];
  }
}
