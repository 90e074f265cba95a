import { checkFunction } from "../../_core/check.ts";
import { INSPECT, print, type Printer } from "../../_core/inspect.ts";
import type { StageName } from "../_flow.ts";
import type { State } from "./_state.ts";
import { SharedFlow } from "./shared_flow.ts";

/**
 * A shared flow that always has a value. A collector gets the current one, then
 * each change; a slow one skips to the latest. This is the read-only view.
 */
export class StateFlow<out T> extends SharedFlow<T> {
  readonly #state: State<T>;

  /**
   * Calls `listener` now, and synchronously after each change, until the
   * function returned is called. It works unbound, and so fits React's
   * `useSyncExternalStore` and Svelte's store contract. What `listener` throws
   * goes to `reportError`. Changes that listeners make are told in turn, once the
   * running listener has returned.
   */
  readonly subscribe: (listener: (value: T) => unknown) => () => void;

  /** @internal */
  constructor(name: StageName, state: State<T>) {
    super(name, state);
    this.#state = state;
    this.subscribe = (listener) => {
      checkFunction("subscribe", "listener", listener);
      return state.subscribe(listener);
    };
  }

  /** The current value. */
  get value(): T {
    return this.#state.read();
  }

  /** What `console.log` shows. */
  override [INSPECT](...printer: Printer): string {
    try {
      return print(this.constructor.name, { value: this.value }, printer);
    } catch (error) {
      return print(this.constructor.name, { error }, printer);
    }
  }
}
