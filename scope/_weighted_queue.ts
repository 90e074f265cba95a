import type { InContext } from "../_core/async_context.ts";
import { Heap } from "../_core/heap.ts";
import { List } from "../_core/list.ts";
import type { Token } from "../_core/token.ts";
import { type Registration, Waiter } from "../_core/waiter.ts";
import type { Demand } from "./_demand.ts";

/** A caller who waits for `weight` permits or turns. */
export class WeightedWaiter extends Waiter {
  readonly demand: Demand;
  /** Of two waiters, the older one has the lower number. */
  readonly serial: number;
  /** Its place among the waiters of its key, or else among those who are ready. */
  place: Registration | undefined;
  /** Its place among those whose weight is more than 1. */
  placeByWeight: Registration | undefined;
  waitsForKey = false;
  /** Its async context, if the supply sets timers for it. */
  inContext: InContext | undefined;
  readonly #queue: WeightedQueue;

  constructor(
    queue: WeightedQueue,
    demand: Demand,
    serial: number,
    token: Token | undefined,
  ) {
    super(token, queue.waitingFor);
    this.demand = demand;
    this.serial = serial;
    this.#queue = queue;
  }

  override cancel(reason: unknown): void {
    this.#queue.cancel(this, reason);
  }
}

/** The lock or the limiter that a queue waits for. */
export interface Supply {
  has(weight: number): boolean;
  /** Counts the weight of a waiter who is about to be woken. */
  grant(waiter: WeightedWaiter): void;
  /** Is called when a waiter was cancelled, and so another one is first, or none. */
  onFirstChanged(): void;
}

function goesBefore(a: WeightedWaiter, b: WeightedWaiter): boolean {
  return a.demand.priority === b.demand.priority
    ? a.serial < b.serial
    : a.demand.priority > b.demand.priority;
}

function isHeavier(a: WeightedWaiter, b: WeightedWaiter): boolean {
  return a.demand.weight > b.demand.weight;
}

/**
 * Callers who wait for a part of a supply, by priority and then by age. Only the
 * first can be served, so a light caller never passes a heavy one. A wait is
 * either served or rejected: an abort that comes after the serving does not undo
 * it.
 *
 * A key belongs to the oldest call that has it, from when that call is made
 * until it has ended. The later calls wait aside, and are not ready before that.
 */
export class WeightedQueue {
  /** How many wait, for the supply or for their key. */
  size = 0;
  /** What `dumpJobs` says that a waiter is waiting for. */
  readonly waitingFor: string;
  readonly #supply: Supply;
  // Most waiters go after all others. A list takes those in constant time.
  readonly #readyInOrder = new List<WeightedWaiter>();
  #readyOutOfOrder: Heap<WeightedWaiter> | undefined;
  #byWeight: Heap<WeightedWaiter> | undefined;
  /** For each key that belongs to a call, the calls that wait for it. */
  #keys: Map<unknown, List<WeightedWaiter>> | undefined;
  #nextSerial = 0;
  #isServing = false;

  constructor(waitingFor: string, supply: Supply) {
    this.waitingFor = waitingFor;
    this.#supply = supply;
  }

  /** The waiter who is to be served next. */
  get first(): WeightedWaiter | undefined {
    const listed: WeightedWaiter | undefined = this.#readyInOrder.next.value;
    const other = this.#readyOutOfOrder?.first;
    return other && (!listed || goesBefore(other, listed)) ? other : listed;
  }

  /** Whether a new call would be ready, and go before every waiter. */
  wouldBeFirst({ priority, key }: Demand): boolean {
    if (key !== undefined && this.#keys?.has(key)) return false;
    const { first } = this;
    return !first || priority > first.demand.priority;
  }

  /** Adds a waiter, whose token must not be cancelled yet. */
  add(demand: Demand, token: Token | undefined): WeightedWaiter {
    const waiter = new WeightedWaiter(this, demand, this.#nextSerial++, token);
    this.size++;
    if (demand.weight > 1) {
      waiter.placeByWeight = (this.#byWeight ??= new Heap(isHeavier))
        .add(waiter);
    }
    const waitersOfKey = this.#keys?.get(demand.key);
    if (waitersOfKey) {
      waiter.place = waitersOfKey.add(waiter);
      waiter.waitsForKey = true;
      waiter.waitingFor = "a key of a Semaphore";
    } else {
      this.takeKey(demand.key);
      this.#makeReady(waiter);
    }
    return waiter;
  }

  /** Gives a free key to a new call. */
  takeKey(key: unknown): void {
    if (key !== undefined) (this.#keys ??= new Map()).set(key, new List());
  }

  /** Passes a key on to the next call that has it. Call `serve` afterwards. */
  passKey(key: unknown): void {
    if (key === undefined) return;
    const next = this.#keys?.get(key)?.shift();
    if (next) this.#makeReady(next);
    else this.#keys?.delete(key);
  }

  /** Wakes waiters in their order, for as long as the supply has enough. */
  serve(): void {
    // Polling a signal can run abort listeners, which may release or cancel.
    // The loop that is already running sees what they changed.
    if (this.#isServing) return;
    this.#isServing = true;
    try {
      let waiter = this.first;
      while (waiter && this.#supply.has(waiter.demand.weight)) {
        this.#serveIfStillFirst(waiter);
        waiter = this.first;
      }
    } finally {
      this.#isServing = false;
    }
  }

  cancel(waiter: WeightedWaiter, reason: unknown): void {
    const { first } = this;
    this.#reject(waiter, reason);
    if (this.first !== first && !this.#isServing) this.#supply.onFirstChanged();
  }

  /** `limit` is at least 1. Call `serve` afterwards. */
  rejectHeavierThan(limit: number, errorFor: (weight: number) => Error): void {
    let heaviest = this.#byWeight?.first;
    while (heaviest && heaviest.demand.weight > limit) {
      this.#reject(heaviest, errorFor(heaviest.demand.weight));
      heaviest = this.#byWeight?.first;
    }
  }

  #makeReady(waiter: WeightedWaiter): void {
    const last: WeightedWaiter | undefined = this.#readyInOrder.previous.value;
    waiter.waitsForKey = false;
    waiter.waitingFor = this.waitingFor;
    waiter.place = !last || goesBefore(last, waiter)
      ? this.#readyInOrder.add(waiter)
      : (this.#readyOutOfOrder ??= new Heap(goesBefore)).add(waiter);
  }

  #serveIfStillFirst(waiter: WeightedWaiter): void {
    // The waiter may be cancelled or timed out, and not yet have been told.
    waiter.token?.pollSignal();
    waiter.token?.deadline?.tick();
    if (waiter.token?.cancelled) {
      return this.#reject(waiter, waiter.token.reason);
    }
    if (waiter !== this.first) return;
    this.#remove(waiter);
    this.#supply.grant(waiter);
    waiter.resolve();
  }

  #reject(waiter: WeightedWaiter, error: unknown): void {
    if (!waiter.place) return;
    this.#remove(waiter);
    if (!waiter.waitsForKey) this.passKey(waiter.demand.key);
    waiter.reject(error);
  }

  #remove(waiter: WeightedWaiter): void {
    waiter.place?.unlink();
    waiter.place = undefined;
    waiter.placeByWeight?.unlink();
    this.size--;
  }
}
