import {
  badArgument,
  checkBoolean,
  checkFunction,
  checkOptionalFunction,
  checkOptions,
} from "../_core/check.ts";
import { TokenContext, tokenOf } from "../_core/context.ts";
import { trampoline } from "../_core/depth.ts";
import {
  callSafely,
  reasonOrDefault,
  reportUncaught,
} from "../_core/failure.ts";
import { Group } from "../_core/group.ts";
import { INSPECT, print, type Printer } from "../_core/inspect.ts";
import { type Link, List } from "../_core/list.ts";
import { pauseIfRefusedOften, refuseWait } from "../_core/refusal.ts";
import { RunningCalls } from "../_core/running_calls.ts";
import { addCallerStack } from "../_core/stack.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import { after, RESOLVED } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import { TimeoutError } from "./timeout_error.ts";
import type { Job, LaunchOptions, Scope, ScopeOptions } from "./types.ts";

const IS_ACTIVE: PropertyDescriptor = {
  enumerable: true,
  get(this: Scope): boolean {
    // `coroutineOf` lets a timeout expire, so `while (scope.isActive)` ends.
    return coroutineOf("isActive", this).isActive;
  },
};

class ScopeContext extends TokenContext {
  readonly #coroutine: Coroutine;

  constructor(coroutine: Coroutine) {
    super(coroutine);
    this.#coroutine = coroutine;
  }

  static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, {
      // This keeps Vue from wrapping it in a proxy, which would break its private fields.
      [Symbol.toStringTag]: "Scope",
      [INSPECT](...printer: Printer) {
        return print("Scope", this.#coroutine.describe(), printer);
      },
    });
  });
}

/** A block and the jobs that it launches. Every `Scope` and `Job` wraps one. */
export class Coroutine<T = unknown> extends Group {
  ended = false;
  /** How many calls of `result` are waiting or have finished. */
  #resultCalls = 0;
  readonly #owner: Coroutine | undefined;

  readonly #supervisor: boolean;
  readonly #onError: (error: unknown) => unknown;
  readonly #onEnd = new List<() => void>();
  #value: T | undefined;
  /** Whether it was cancelled before it could start. */
  #wasRefused = false;

  /**
   * `owner` is the scope that launched this job. This job's failure can fail
   * it.
   */
  constructor(
    parent: Token | undefined,
    options?: ScopeOptions<null>,
    owner?: Coroutine,
  ) {
    super(parent);
    this.CallCounter = RunningCalls;
    this.#owner = owner;
    this.#supervisor = options?.supervisor ?? false;
    this.#onError = options?.onError ?? reportUncaught;
  }

  get isActive(): boolean {
    return !this.cancelled && !this.ended;
  }

  get status(): Job["status"] {
    if (!this.ended) return this.cancelled ? "cancelling" : "active";
    if (this.failed) return "failed";
    return this.stopped ? "cancelled" : "completed";
  }

  /** What `console.log` shows for its job or its scope. */
  describe(): object {
    return ({
      ...this.name && { name: this.name },
      status: this.status,
      ...this.failed
        ? { error: this.error }
        : this.cancelled && { reason: this.reason },
      ...this.status === "completed" && { result: this.#value },
    });
  }

  /** Its name in the output of `dumpJobs`. */
  get title(): string {
    if (!this.#owner) return this.name ?? "scope";
    return this.name ? `job ${this.name}` : "a job";
  }

  /** Whether a job's failure is thrown to whoever awaits this coroutine. */
  protected get throwsFailures(): boolean {
    return !this.#supervisor;
  }

  /** Makes the `Scope` that a block is given. */
  toScope(): Scope {
    const scope = Object.assign(new ScopeContext(this), {
      launch: <R>(
        block: (scope: Scope) => Awaitable<R>,
        options?: LaunchOptions | number,
        collection?: unknown,
      ): Job<R> => {
        checkFunction("launch", "block", block);
        // `blocks.map(launch)` passes an index and the array, which are not options.
        const name = nameIn(collection ? undefined : options) ?? block.name;
        const job = this.child<R>("launch", name);
        job.start(() => block(job.toScope()));
        return new JobHandle(job);
      },
      cancel: (reason?: unknown): void => this.abort(reason),
    });
    // The return type of `defineProperty` lacks the new getter, hence the cast.
    return Object.defineProperty(scope, "isActive", IS_ACTIVE) as
      & typeof scope
      & Scope;
  }

  /** Makes a job, which the caller must start. */
  child<R>(name: string, jobName: string = name): Coroutine<R> {
    if (this.ended) {
      throw new Error(
        `Cannot ${name}: the scope has finished; start work before it ends, or in a createScope() that is still active`,
      );
    }
    this.deadline?.tick();
    this.enter();
    const job = new Coroutine<R>(this, undefined, this);
    job.name = jobName;
    return job;
  }

  start(block: () => Awaitable<T>): void {
    this.#wasRefused = this.cancelled;
    this.spawn(() => {
      this.throwIfCancelled();
      return after(block(), (value) => void (this.#value = value));
    });
    this.whenIdle(() => this.end());
  }

  abort(reason: unknown): void {
    if (this.isActive) this.stop(reasonOrDefault(reason));
  }

  /** Calls `action` once the block and all its jobs have ended. */
  whenEnded(action: () => void): Link<() => void> | undefined {
    if (!this.ended) return this.#onEnd.add(action);
    action();
  }

  wait(token: Token | undefined): Promise<void> {
    const ended = waitFor(
      token,
      this.title,
      (resolve) => this.whenEnded(resolve),
    );
    const pause = this.#wasRefused && pauseIfRefusedOften(this);
    return pause ? ended.finally(() => pause) : ended;
  }

  async result(token?: Token): Promise<T> {
    if (token?.cancelled) await refuseWait(token);
    this.#resultCalls++;
    try {
      await this.wait(token);
    } catch (reason) {
      this.#resultCalls--;
      throw reason;
    }
    // A reason is left as it is, unless it is this scope's own timeout.
    const hasTimedOut = this.origin === this &&
      this.error instanceof TimeoutError;
    if (this.failed || hasTimedOut) addCallerStack(this.error, this.serial);
    if (this.failed || this.stopped) throw this.error;
    return this.#value as T;
  }

  // The owners are cancelled at once, so that other jobs stop while this one cleans up.
  override fail(error: unknown): void {
    if (this.isCancellation(error)) return;
    super.fail(error);
    let owner = this.#owner;
    while (owner?.throwsFailures && owner.recordFailure(this.error)) {
      owner.cancel(this.reason);
      owner = owner.#owner;
    }
    if (owner && !owner.#supervisor) owner.cancel(this.reason);
  }

  protected end(): void {
    this.ended = true;
    this.detach();
    if (this.cancelled) this.stop(this.reason);
    for (let next; (next = this.#onEnd.shift());) next();
    const owner = this.#owner;
    if (!owner) return;
    if (!this.failed || owner.throwsFailures) {
      // This may end the owner, and then its owner, and so on.
      return trampoline(() => owner.leave());
    }
    // Wait a microtask, so that `launch(block).result()` gets the failure even
    // when the block throws before `launch` has returned.
    RESOLVED.then(() => {
      if (this.#resultCalls === 0) callSafely(owner.#onError, this.error);
      owner.leave();
    });
  }
}

/** The `Job` that users hold, which hides the coroutine. */
export class JobHandle<T> implements Job<T> {
  readonly #coroutine: Coroutine<T>;

  constructor(coroutine: Coroutine<T>) {
    this.#coroutine = coroutine;
  }

  static unwrap(name: string, job: Job): Coroutine {
    if (job instanceof JobHandle) return job.#coroutine;
    badArgument(name, "job", "a Job", job);
  }

  static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, {
      [Symbol.toStringTag]: "Job",
      [INSPECT](...printer: Printer) {
        return print("Job", this.#coroutine.describe(), printer);
      },
    });
  });

  get isActive(): boolean {
    return this.#coroutine.isActive;
  }

  get status(): Job["status"] {
    return this.#coroutine.status;
  }

  result(options?: WaitOptions<null>): Promise<T> {
    return this.#coroutine.result(tokenOf("result", options));
  }

  join(options?: WaitOptions<null>): Promise<void> {
    return this.#coroutine.wait(tokenOf("join", options));
  }

  cancel(reason?: unknown): void {
    this.#coroutine.abort(reason);
  }

  cancelAndJoin(): Promise<void> {
    this.cancel();
    return this.join();
  }
}

function nameIn(
  options: LaunchOptions | number | undefined,
): string | undefined {
  // `Array.from(blocks, launch)` passes an index alone.
  if (typeof options === "number") return;
  checkOptions("launch", options);
  const name = options?.name;
  if (name === undefined || typeof name === "string") return name;
  badArgument("launch", "name", "a string", name);
}

/** Finds the coroutine behind the `scope` argument of the function `name`. */
export function coroutineOf(name: string, scope: Scope): Coroutine {
  const token = typeof scope?.launch === "function" && tokenOf(name, scope);
  if (token instanceof Coroutine) return token;
  badArgument(name, "scope", "a Scope", scope);
}

/** Checks the options of a new scope, and returns its parent. */
export function checkScopeOptions(
  name: string,
  options: ScopeOptions<null> | undefined,
): Token | undefined {
  const parent = tokenOf(name, options);
  checkBoolean(name, "supervisor", options?.supervisor ?? false);
  checkOptionalFunction(name, "onError", options?.onError);
  return parent;
}
