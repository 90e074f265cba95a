import { Ring } from "../_core/ring.ts";

/** The turns that one call took. */
interface Entry {
  readonly expiresAt: number;
  /** The turns of this entry and of all earlier ones, expired ones included. */
  total: number;
}

/** Counts the turns that were taken in the last `perMs`, of which `count` may be. */
export class SlidingWindow {
  readonly count: number;
  readonly #perMs: number;
  readonly #entries = new Ring<Entry>();
  #taken = 0;
  #expired = 0;

  constructor(count: number, perMs: number) {
    this.count = count;
    this.#perMs = perMs;
  }

  /** When `weight` turns will be free. That is `now` if they are already. */
  freeAt(weight: number, now: number): number {
    const entries = this.#entries;
    while (entries.size > 0 && entries.at(0).expiresAt <= now) {
      this.#expired = entries.shift().total;
    }
    const mustExpire = this.#taken - (this.count - weight);
    if (mustExpire <= this.#expired) return now;

    // A binary search, so that a heavy caller does not walk many light entries.
    let low = 0;
    let high = entries.size - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (entries.at(middle).total < mustExpire) low = middle + 1;
      else high = middle;
    }
    return entries.at(low).expiresAt;
  }

  take(weight: number, now: number): void {
    if (this.count === Infinity) return;
    if (this.#taken + weight > Number.MAX_SAFE_INTEGER) this.#forgetExpired();
    this.#taken += weight;
    this.#entries.push({ expiresAt: now + this.#perMs, total: this.#taken });
  }

  /** Makes the totals small again, so that they stay exact. */
  #forgetExpired(): void {
    for (const entry of this.#entries.toArray()) entry.total -= this.#expired;
    this.#taken -= this.#expired;
    this.#expired = 0;
  }
}
