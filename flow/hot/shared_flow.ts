import { INSPECT, print, type Printer } from "../../_core/inspect.ts";
import type { StageName } from "../../_core/stage.ts";
import { defineMembers, staticBlock } from "../../_core/static_block.ts";
import { Flow } from "../_flow.ts";
import { type HotSource, hotSources } from "./_hot_source.ts";

/**
 * A hot flow: it runs whether or not it is collected, gives each value to all
 * its collectors, and never completes. This is the read-only view.
 *
 * @category Sharing and state
 */
export class SharedFlow<out T> extends Flow<T> {
  readonly #hotSource: HotSource<T>;

  /** @internal */
  constructor(name: StageName, hotSource: HotSource<T>) {
    super({ name, run: (sink, task) => hotSource.run(sink, task) });
    this.#hotSource = hotSource;
    hotSources.set(this, hotSource);
  }

  /** A copy of the values that a new collector would get first. */
  get replayCache(): T[] {
    return this.#hotSource.replayCache;
  }

  /** @internal */
  protected static override readonly setUp: void = /* @__PURE__ */ staticBlock(
    () => {
      defineMembers(this.prototype, {
        [INSPECT](...printer: Printer) {
          const { replayCache } = this;
          return print(this.constructor.name, { replayCache }, printer);
        },
      });
    },
  );
}
