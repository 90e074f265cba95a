import { checkFunction } from "../_core/check.ts";
import { TokenContext, tokenOf } from "../_core/context.ts";
import { isWorkerd } from "../_core/host.ts";
import { refuseWait } from "../_core/refusal.ts";
import { isThenable, toPromise } from "../_core/step.ts";
import { runTerminal, type Task } from "../_core/task.ts";
import { Token } from "../_core/token.ts";
import type { Awaitable, Context, WaitOptions } from "../_core/types.ts";
import type { Demand } from "./_demand.ts";
import {
  type Supply,
  WeightedQueue,
  type WeightedWaiter,
} from "./_weighted_queue.ts";
import { HandOvers } from "./_workerd.ts";

type CriticalSection<T> = (context: Context) => Awaitable<T>;

/**
 * The permits behind a semaphore or a mutex. `name` is the public method that
 * was called, for error messages.
 */
export class Lock implements Supply {
  count: number;
  /** It is above `count` if `resize` went below what was held. */
  held = 0;
  readonly #queue: WeightedQueue;
  readonly #overReleaseMessage: string;
  readonly #handOvers = isWorkerd()
    ? new HandOvers(({ weight, key }) => {
      this.#queue.passKey(key);
      this.#giveBack(Math.min(weight, this.held));
    })
    : undefined;

  /** `overReleaseMessage` is the error for a release when nothing is held. */
  constructor(count: number, waitingFor: string, overReleaseMessage: string) {
    this.count = count;
    this.#overReleaseMessage = overReleaseMessage;
    this.#queue = new WeightedQueue(waitingFor, this);
  }

  get available(): number {
    return Math.max(this.count - this.held, 0);
  }

  get waiting(): number {
    return this.#queue.size;
  }

  has(weight: number): boolean {
    return weight <= this.available;
  }

  grant(waiter: WeightedWaiter): void {
    this.held += waiter.demand.weight;
    this.#handOvers?.add(waiter);
  }

  onFirstChanged(): void {
    this.#queue.serve();
  }

  tryAcquire(weight: number): boolean {
    if (this.#queue.first || !this.has(weight)) return false;
    this.held += weight;
    return true;
  }

  acquire(
    name: string,
    demand: Demand,
    options: WaitOptions<null> | undefined,
  ): Promise<void> {
    const token = tokenOf(name, options);
    if (token?.cancelled) return refuseWait(token);
    return toPromise(() => this.#take(demand, token));
  }

  /** The next holder goes on in a microtask, not inside this call. */
  release(weight: number): void {
    if (this.held === 0) throw new Error(this.#overReleaseMessage);
    if (weight > this.held) {
      throw new RangeError(
        `Cannot release: weight must be at most the ${this.held} held, received ${weight}`,
      );
    }
    this.#giveBack(weight);
  }

  resize(count: number): void {
    if (count < this.count) {
      this.#queue.rejectHeavierThan(count, (it) => tooHeavy(it, count));
    }
    this.count = count;
    this.#queue.serve();
  }

  withPermit<T>(
    name: string,
    block: CriticalSection<T>,
    demand: Demand,
    options: WaitOptions<null> | undefined,
  ): Promise<T> {
    checkFunction(name, "block", block);
    const token = tokenOf(name, options);
    return token
      ? runTerminal(name, token, (task) => this.#hold(block, demand, task))
      : this.#hold(block, demand);
  }

  /**
   * If this throws or rejects, you hold no permit. Otherwise you hold them, even
   * if `token` has been cancelled by the time that you go on.
   */
  #take(demand: Demand, token: Token | undefined): Promise<void> | undefined {
    token?.throwIfCancelled();
    const { weight, key } = demand;
    if (this.has(weight) && this.#queue.wouldBeFirst(demand)) {
      this.held += weight;
      this.#queue.takeKey(key);
      return;
    }
    if (weight > this.count) throw tooHeavy(weight, this.count);
    const waiter = this.#queue.add(demand, token);
    if (!this.#handOvers) return waiter.promise;
    return this.#handOvers.claim(waiter).then((isClaimed) =>
      isClaimed ? undefined : this.#take(demand, token)
    );
  }

  #giveBack(weight: number): void {
    this.held -= weight;
    this.#queue.serve();
  }

  // This is not `async`, as a suspended function for each waiter slows a long queue.
  #hold<T>(block: CriticalSection<T>, demand: Demand, task?: Task): Promise<T> {
    const use = (): Promise<T> => this.#use(block, demand, task);
    return this.#take(demand, task)?.then(use) ?? use();
  }

  async #use<T>(
    block: CriticalSection<T>,
    { weight, key }: Demand,
    task: Task | undefined,
  ): Promise<T> {
    // A signal that blocks shared would keep every listener that they leave on it.
    const token = task ?? new Token();
    try {
      token.checkpoint();
      const result = block(new TokenContext(token));
      return isThenable(result) ? await result : result;
    } finally {
      if (!task) token.detach();
      this.#queue.passKey(key);
      this.release(weight);
    }
  }
}

function tooHeavy(weight: number, count: number): RangeError {
  return new RangeError(
    `Cannot acquire: the semaphore was resized to ${count}, which is less than the weight ${weight}`,
  );
}
