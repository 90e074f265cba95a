import { reportUncaught } from "../_core/failure.ts";
import { findScheduler } from "../_core/host_timers.ts";
import { CallSite } from "./_call_site.ts";
import { Immediates } from "./_immediates.ts";
import { install, replace } from "./_install.ts";
import { realTurns } from "./_real_clock.ts";
import { TracingClock, type Wait } from "./_tracing_clock.ts";

/** A loop that gets the cancellation from this many new waits is swallowing it. */
const MAX_REFUSALS = 10_000;

type Settle = (result: unknown) => void;
type Executor = (resolve: Settle, reject: Settle) => void;

/**
 * The globals under which `testCancellation` runs a block. They make each run
 * take the same course, and record what it waits for.
 */
export class Sandbox {
  readonly clock = new TracingClock();
  /** Resolves on a real turn of the event loop, and so after all microtasks. */
  readonly nextTurn = realTurns();
  /** The unsettled promises that were made with `new Promise`, as every wait's is. */
  readonly promises = new Set<Wait>();
  lastSettled: Wait | undefined;
  /** Grows whenever a wait starts or ends. */
  activity = 0;
  /** Errors that had no caller to be thrown to. */
  uncaught: unknown[] = [];
  /** What the run was cancelled with, once it has been. */
  reason: Error | undefined;
  /** How many waits started after the cancellation, and were rejected with it. */
  refusals = 0;
  #randomState = 0;
  #isInstalled = false;

  /** An async timer callback can fail when the last run is already over. */
  readonly report = (error: unknown): void =>
    this.#isInstalled ? void this.uncaught.push(error) : reportUncaught(error);

  /** Replaces the globals, and returns a function that restores them. */
  install(): () => void {
    const { clock } = this;
    const RealPromise = Promise;
    const virtualTurn = (): Promise<void> =>
      new RealPromise((resolve) => {
        clock.schedule(0, resolve, { kind: "setImmediate" });
      });
    clock.onTimer = () => this.activity++;
    const undo = [
      install(clock, new Immediates(virtualTurn, this.report)),
      replace(globalThis, "Promise", this.#tracePromises(RealPromise)),
      replace(globalThis, "reportError", this.report),
      replace(Math, "random", () => this.#random()),
    ];
    const scheduler = findScheduler();
    if (scheduler) undo.push(replace(scheduler, "yield", virtualTurn));
    this.#isInstalled = true;
    return () => {
      this.#isInstalled = false;
      undo.forEach((restore) => restore());
    };
  }

  /** Prepares for another run. */
  reset(): void {
    this.clock.reset();
    this.promises.clear();
    this.lastSettled = this.reason = undefined;
    this.uncaught = [];
    this.refusals = this.#randomState = 0;
  }

  /** A linear congruential generator, so that a backoff's jitter repeats. */
  #random(): number {
    this.#randomState = (this.#randomState * 1664525 + 1013904223) % 2 ** 32;
    return this.#randomState / 2 ** 32;
  }

  /**
   * A wait that got no context is in no tree of tokens, so only its promise can
   * tell of it. The promises are real ones, and settle in the same microtask.
   */
  #tracePromises(RealPromise: PromiseConstructor): PromiseConstructor {
    const traced: PromiseConstructor = new Proxy(RealPromise, {
      construct: (target, [executor], type) =>
        type === traced && typeof executor === "function"
          ? new target(this.#trace(executor))
          : Reflect.construct(target, [executor], type),
      // `Promise.resolve` would wrap a real promise if its `this` were the proxy.
      get(target, key, receiver): unknown {
        const member = Reflect.get(target, key, receiver);
        const isStatic = receiver === traced && typeof member === "function" &&
          Object.hasOwn(target, key);
        if (!isStatic) return member;
        return function (this: unknown, ...args: unknown[]): unknown {
          return member.apply(this === traced ? target : this, args);
        };
      },
    });
    return traced;
  }

  #trace(executor: Executor): Executor {
    const wait = { site: new CallSite(this.clock.lastFired?.site) };
    const reasonAtStart = this.reason;
    const onSettled = (): void => {
      this.activity++;
      if (this.promises.delete(wait)) this.lastSettled = wait;
    };
    this.activity++;
    this.promises.add(wait);
    return (resolve, reject) => {
      const fail: Settle = (error) => {
        const isRefusal = reasonAtStart && error === reasonAtStart;
        // Such a loop would freeze the thread. A wait that stays open stops it.
        if (isRefusal && ++this.refusals > MAX_REFUSALS) return;
        onSettled();
        reject(error);
      };
      try {
        executor((value) => {
          onSettled();
          resolve(value);
        }, fail);
      } catch (error) {
        fail(error);
      }
    };
  }
}
