import { show } from "../_core/check.ts";
import { Group } from "../_core/group.ts";
import { after } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import type { Callback } from "../_core/types.ts";
import { decideRetry } from "../scope/_retry_policy.ts";
import type { BatchedCall, CallOwner } from "./_batched_call.ts";

/** What a batch needs of the arguments of `batchCalls`. */
export interface BatchSettings<T, R> {
  /** Such as `batchCalls(save)`. */
  readonly name: string;
  readonly run: Callback<T[], readonly R[] | void>;
  readonly isolate: Callback<unknown, boolean> | undefined;
}

/** The calls whose items go to one call of `run`. */
export class Batch<T, R> implements CallOwner<T, R> {
  readonly #settings: BatchSettings<T, R>;
  #calls: BatchedCall<T, R>[];
  /** Is set while `run` or `isolate` is at work. */
  #task: Task | undefined;
  /** How many callers still wait for `#task`. */
  #uncancelled = 0;
  /** The group of the last caller, which is kept open during the cleanup. */
  #heldOpen: Group | undefined;

  constructor(settings: BatchSettings<T, R>, calls: BatchedCall<T, R>[]) {
    this.#settings = settings;
    this.#calls = calls;
    for (const call of calls) call.owner = this;
  }

  get waitingFor(): string {
    const batch = this.#task ? "a running batch" : "a split batch";
    return `${batch} of ${this.#settings.name}`;
  }

  cancel(call: BatchedCall<T, R>, reason: unknown): void {
    if (!this.#task || --this.#uncancelled > 0) return call.reject(reason);
    // `Promise.all` rejects with its first call, and does not wait for this one.
    this.#heldOpen = cancelledGroupOf(call.token);
    this.#heldOpen?.enter();
    this.#task.cancel(reason);
  }

  /** Runs the batch, and settles each of its calls. It never rejects. */
  async run(): Promise<void> {
    // Finding one caller cancelled runs its listeners, which may cancel another.
    while (!this.#calls.every(isWanted)) {
      this.#calls = this.#calls.filter(isWanted);
    }
    const calls = this.#calls;
    if (calls.length === 0) return;
    const { run } = this.#settings;
    const task = this.#task = new Task();
    this.#uncancelled = calls.length;
    let halves: Batch<T, R>[] = [];
    try {
      const results = await run(calls.map((call) => call.item!), task.context);
      if (task.cancelled) this.#reject(task.reason);
      else this.#resolve(results);
    } catch (error) {
      halves = await this.#recover(error, task);
    }
    task.detach();
    this.#heldOpen?.leave();
    for (const half of halves) await half.run();
  }

  #resolve(results: readonly R[] | void): void {
    const calls = this.#calls;
    this.#task = undefined;
    if (results !== undefined) {
      const isArray = Array.isArray(results);
      if (!isArray || results.length !== calls.length) {
        return this.#reject(badResults(results, calls.length));
      }
    }
    for (let index = 0; index < calls.length; index++) {
      // If `run` returns nothing, `R` is `void`.
      calls[index].resolve((results ? results[index] : undefined) as R);
    }
  }

  #reject(error: unknown): void {
    this.#task = undefined;
    for (const call of this.#calls) call.reject(error);
  }

  /** Rejects the calls, or returns the halves in which to run them again. */
  async #recover(
    error: unknown,
    task: Task,
  ): Promise<Batch<T, R>[]> {
    const { isolate } = this.#settings;
    const calls = this.#calls;
    let splits = false;
    try {
      if (isolate && calls.length > 1 && !task.cancelled) {
        await decideRetry(
          error,
          task,
          () => after(isolate(error, task.context), (it) => void (splits = it)),
        );
      }
    } catch (thrown) {
      if (!task.isCancellation(thrown)) error = thrown;
    }
    if (!splits || task.cancelled) {
      this.#reject(task.isCancellation(error) ? task.reason : error);
      return [];
    }
    const middle = Math.ceil(calls.length / 2);
    return [calls.slice(0, middle), calls.slice(middle)]
      .map((half) => new Batch(this.#settings, half));
  }
}

function isWanted<T, R>(call: BatchedCall<T, R>): boolean {
  return call.isWanted();
}

function badResults(results: unknown, count: number): TypeError {
  const expected = `nothing, or an array of length ${count}`;
  const received = Array.isArray(results)
    ? `an array of length ${results.length}`
    : show(results);
  return new TypeError(
    `Cannot batchCalls: the result of run must be ${expected}, received ${received}`,
  );
}

/** The nearest group that was cancelled with `token`. */
function cancelledGroupOf(token: Token | undefined): Group | undefined {
  for (; token?.cancelled; token = token.parent) {
    if (token instanceof Group) return token;
  }
}
