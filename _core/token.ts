import { reportsAbort } from "./abort_error.ts";
import { trampoline } from "./depth.ts";
import { Cancellation } from "./failure.ts";
import { type Link, List } from "./list.ts";
import { watchListeners } from "./listeners.ts";
import type { CallCounter, StageObserver } from "./stage.ts";

/** Is told when a token is cancelled. It must not throw. */
export interface CancelListener {
  cancel(reason: unknown): void;
  /** What the listener is waiting for, if anything. `dumpJobs` prints it. */
  readonly waitingFor?: string | undefined;
}

/** A timeout that can expire while the thread is too busy for its timer to fire. */
export interface Deadline {
  /** Counts a unit of work, and now and then compares the clock with the timeout. */
  tick(): void;
}

/** The waits that were refused after a cancellation, which `refusal.ts` counts. */
export interface Refusals {
  /** Refusals in the same microtask count as one round, as they are not a loop. */
  rounds: number;
  isRoundCounted?: boolean;
}

/** The key under which a signal that the library made has its token, until that ends. */
export const TOKEN: unique symbol = /* @__PURE__ */ Symbol();

/**
 * A node of the cancellation tree: cancelling it cancels all tokens below it.
 * It is a much cheaper `AbortController`, and makes a real one only when
 * somebody reads `signal`.
 */
export class Token implements CancelListener {
  cancelled = false;
  reason: unknown;
  /** Its waits and its child tokens. The list is made for the first of them. */
  listeners: List<CancelListener> | undefined;
  /** The earliest timeout that this token is under. */
  deadline: Deadline | undefined;
  /** Under a `monitor`, the observer of the stage that this token works for. */
  readonly stage: StageObserver | undefined;
  /** Is set under a scope, where `dumpJobs` can show the calls that it counts. */
  CallCounter: CallCounter | undefined;
  /** If its cancellation began here, the waits that were refused since then. */
  refusals: Refusals | undefined;
  readonly parent: Token | undefined;
  readonly #root: Token | undefined;
  readonly #linkInParent: Link<CancelListener> | undefined;
  #origin: Token | undefined;
  #controller: AbortController | undefined;
  /** Whether its cancellation aborted a real signal: its own, or one above it. */
  #hasAbortedSignal = false;

  constructor(under?: Token) {
    if (!under) return;
    const parent = this.parent = under.self;
    this.stage = under.stage;
    this.deadline = parent.deadline;
    this.CallCounter = parent.CallCounter;
    this.#root = parent.#root ?? parent;
    this.#linkInParent = parent.addListener(this);
    if (parent.cancelled) this.#markCancelled(parent.#origin!, parent.reason);
  }

  /** This token, even if it is reached through one of the monitor's proxies. */
  get self(): this {
    return this;
  }

  /** The token, this one or an ancestor, whose `cancel` cancelled this one. */
  get origin(): Token | undefined {
    return this.#origin;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      Reflect.set(this.#controller.signal, TOKEN, this);
      watchListeners(this.#controller.signal);
      if (this.cancelled) this.#controller.abort(this.reason);
    }
    return this.#controller.signal;
  }

  /** Whether there is a real signal for it, which other code may hold. */
  get hasSignal(): boolean {
    return !!this.#controller;
  }

  throwIfCancelled(): void {
    if (this.cancelled) throw this.reason;
  }

  /**
   * `throwIfCancelled` for a loop that may never wait, such as a source's. It
   * also lets a timeout expire. Stages need not call it: their source does.
   */
  checkpoint(): void {
    this.deadline?.tick();
    if (this.cancelled) throw this.reason;
  }

  /**
   * Cancels the tree now if the caller's signal has aborted. A listener that
   * was added to that signal before ours may call into the library, and must
   * find the work already cancelled.
   */
  pollSignal(): void {
    this.#root?.pollSignal();
  }

  /**
   * Whether `error` only reports that this token was cancelled. Ancestors may
   * have been cancelled later with other reasons, and those count too.
   */
  isCancellation(error: unknown): boolean {
    const isReason = (it: unknown): boolean => {
      let at = this.#origin;
      while (at && !Object.is(it, at.reason)) {
        at = at.parent && at.parent.#origin;
      }
      return !!at;
    };
    return this.cancelled &&
      reportsAbort(error, isReason, this.#hasAbortedSignal);
  }

  /**
   * Adds a listener, which stays until it is told or the result is unlinked. A
   * listener that is added after the cancellation is never told.
   */
  addListener(listener: CancelListener): Link<CancelListener> {
    return (this.listeners ??= new List()).add(listener);
  }

  /** Call it when the work has ended, or the parent keeps this token alive. */
  detach(): void {
    this.#linkInParent?.unlink();
    if (this.#controller) {
      Reflect.set(this.#controller.signal, TOKEN, undefined);
    }
  }

  /**
   * Marks this token and all below it as cancelled, then tells their waits, and
   * then aborts their signals. So no listener sees a half-cancelled tree.
   */
  cancel(reason: unknown = new Cancellation()): void {
    if (this.cancelled) return;
    this.#markCancelled(this, reason);
    if (!this.listeners && !this.#controller) return;

    const tokens: Token[] = [this];
    const waits: Link<CancelListener>[] = [];
    // The walk is depth first, and uses an array, as the tree can be very deep.
    const stack: Link<CancelListener>[] = [];
    pushInReverse(this.listeners, stack);
    for (let link = stack.pop(); link; link = stack.pop()) {
      const child = link.value;
      if (!(child instanceof Token)) waits.push(link);
      else if (!child.cancelled) {
        child.#markCancelled(this, reason);
        tokens.push(child);
        pushInReverse(child.listeners, stack);
      }
    }

    // A listener may cancel another token, whose listener cancels a third.
    trampoline(() => {
      for (const link of waits) {
        // An earlier listener may have ended this wait.
        if (!link.isLinked) continue;
        link.unlink();
        link.value.cancel(reason);
      }
      for (const token of tokens) token.#controller?.abort(reason);
    });
  }

  #markCancelled(origin: Token, reason: unknown): void {
    this.cancelled = true;
    this.reason = reason;
    this.#origin = origin;
    this.#hasAbortedSignal = this.hasSignal ||
      (!!this.parent && this.parent.#hasAbortedSignal);
  }
}

function pushInReverse<T>(list: List<T> | undefined, stack: Link<T>[]): void {
  if (!list) return;
  for (let link = list.previous; link !== list; link = link.previous) {
    stack.push(link);
  }
}

/** Whether `token` is still as good as new: nobody can tell if it is cancelled later. */
export function isUnused(token: Token): boolean {
  return !token.cancelled && !token.listeners && !token.hasSignal;
}

/** Whether `token` is `ancestor`, or is cancelled with it. */
export function isUnder(token: Token | undefined, ancestor: Token): boolean {
  while (token && token.self !== ancestor.self) token = token.parent;
  return token !== undefined;
}
