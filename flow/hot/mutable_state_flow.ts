import {
  checkFunction,
  checkOptionalFunction,
  checkOptions,
} from "../../_core/check.ts";
import { countFlow } from "./_count_flow.ts";
import { Cell } from "./_state.ts";
import { StateFlow } from "./state_flow.ts";

/**
 * Options for {@linkcode MutableStateFlow} and `deriveState`.
 *
 * @category Sharing and state
 */
export interface StateFlowOptions<T> {
  /**
   * A value that equals the current one is ignored.
   *
   * @default {Object.is}
   */
  readonly equals?: ((a: T, b: T) => boolean) | undefined;
}

/**
 * A value that can be watched. Writing never waits.
 *
 * In RxJS, this is `BehaviorSubject`.
 *
 * @example Wait for a condition
 * ```ts
 * import { find, MutableStateFlow } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const progress = new MutableStateFlow(0);
 * const finished = progress.pipe(find((n) => n === 100));
 * progress.value = 50;
 * progress.update((n) => n * 2);
 *
 * assertEquals(await finished, 100);
 * ```
 *
 * @category Sharing and state
 */
export class MutableStateFlow<in out T> extends StateFlow<T> {
  readonly #cell: Cell<T>;
  #subscriptionCount: StateFlow<number> | undefined;

  /** Makes a state that starts as `initial`. */
  constructor(initial: T, options?: StateFlowOptions<NoInfer<T>>) {
    checkOptions("create MutableStateFlow", options);
    checkOptionalFunction("create MutableStateFlow", "equals", options?.equals);
    const cell = new Cell<T>(initial, options?.equals);
    super("MutableStateFlow", cell);
    this.#cell = cell;
  }

  /** The current value. Setting it tells collectors and listeners. */
  override get value(): T {
    return this.#cell.read();
  }

  /** Sets the value. */
  override set value(value: T) {
    this.#cell.write(value);
  }

  /** The number of collectors and listeners, those of derived states included. */
  get subscriptionCount(): StateFlow<number> {
    return this.#subscriptionCount ??= countFlow(this.#cell.subscribers);
  }

  /** Sets the value to `change(value)`. */
  update(change: (value: T) => T): void {
    checkFunction("update", "change", change);
    this.value = change(this.value);
  }

  /** Sets the value only if it equals `expected`, and tells whether it did. */
  compareAndSet(expected: T, value: T): boolean {
    const matches = this.#cell.equals(this.value, expected);
    if (matches) this.value = value;
    return matches;
  }

  /** A view that cannot be written to. */
  asStateFlow(): StateFlow<T> {
    return new StateFlow("StateFlow", this.#cell);
  }
}
