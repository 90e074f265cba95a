import { INSPECT, print, type Printer } from "../../_core/inspect.ts";
import { Flow } from "../_flow.ts";
import { type Hub, hubs } from "./_hub.ts";

/**
 * A hot flow: it runs whether or not it is collected, gives each value to all
 * its collectors, and never completes. This is the read-only view.
 */
export class SharedFlow<out T> extends Flow<T> {
  readonly #hub: Hub<T>;

  /** @internal */
  constructor(hub: Hub<T>) {
    super((sink, task) => hub.serve(sink, task));
    this.#hub = hub;
    hubs.set(this, hub);
  }

  /** A copy of the values that a new collector would get first. */
  get replayCache(): T[] {
    return this.#hub.replayCache;
  }

  /** What `console.log` shows. */
  [INSPECT](...printer: Printer): string {
    return print(
      this.constructor.name,
      { replayCache: this.replayCache },
      printer,
    );
  }
}
