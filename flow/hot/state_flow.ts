import { checkFunction } from "../../_core/check.ts";
import { INSPECT, print, type Printer } from "../../_core/inspect.ts";
import type { StageName } from "../../_core/stage.ts";
import { defineMembers, staticBlock } from "../../_core/static_block.ts";
import type { State } from "./_state.ts";
import { SharedFlow } from "./shared_flow.ts";

/**
 * A shared flow that always has a value. A collector gets the current one, then
 * each change; a slow one skips to the latest. This is the read-only view.
 *
 * @category Sharing and state
 */
export class StateFlow<out T> extends SharedFlow<T> {
  readonly #state: State<T>;

  /**
   * Calls `listener` now, and synchronously after each change. It returns a
   * function that unsubscribes. It needs no `this`, so it fits React's
   * `useSyncExternalStore` and Svelte's store contract.
   *
   * What `listener` throws goes to `reportError`. If a listener changes the
   * state, listeners are called for that change after it has returned.
   */
  readonly subscribe: (listener: (value: T) => unknown) => () => void = (
    listener,
  ) => {
    checkFunction("subscribe", "listener", listener);
    return this.#state.subscribe(listener);
  };

  /** @internal */
  constructor(name: StageName, state: State<T>) {
    super(name, state);
    this.#state = state;
  }

  /** The current value. */
  get value(): T {
    return this.#state.read();
  }

  /** @internal */
  protected static override readonly setUp: void = /* @__PURE__ */ staticBlock(
    () => {
      defineMembers(this.prototype, {
        [INSPECT](...printer: Printer) {
          try {
            return print(this.constructor.name, { value: this.value }, printer);
          } catch (error) {
            return print(this.constructor.name, { error }, printer);
          }
        },
      });
    },
  );
}
