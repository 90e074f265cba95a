import { NONE } from "../_core/none.ts";

/** The latest value of each of several flows. */
export class Latest {
  readonly values: unknown[];
  #missing: number;

  constructor(count: number) {
    this.values = Array.from({ length: count }, () => NONE);
    this.#missing = count;
  }

  /** Whether every flow has given a value. */
  get isComplete(): boolean {
    return this.#missing === 0;
  }

  set(index: number, value: unknown): void {
    if (this.values[index] === NONE) this.#missing--;
    this.values[index] = value;
  }
}
