import { checkCount, checkOptions } from "../../_core/check.ts";
import { tokenOf } from "../../_core/context.ts";
import { refuseWait } from "../../_core/refusal.ts";
import { RESOLVED, toPromise } from "../../_core/step.ts";
import type { WaitOptions } from "../../_core/types.ts";
import { checkOverflow } from "../../channels/_queue.ts";
import type { Overflow } from "../../channels/types.ts";
import { countFlow } from "./_count_flow.ts";
import { SharedBuffer } from "./_shared_buffer.ts";
import { SharedFlow } from "./shared_flow.ts";
import type { StateFlow } from "./state_flow.ts";

/**
 * Options for {@linkcode MutableSharedFlow}.
 *
 * @category Sharing and state
 */
export interface SharedFlowOptions {
  /**
   * How many of the latest values a new collector gets first.
   *
   * @default {0}
   */
  readonly replay?: number | undefined;
  /**
   * How many values are buffered for slow collectors, in addition to `replay`.
   *
   * @default {0}
   */
  readonly extraBuffer?: number | undefined;
  /**
   * What a full buffer does. With `"suspend"`, `emit` waits.
   *
   * @default {"suspend"}
   */
  readonly overflow?: Overflow | undefined;
}

/**
 * A hot flow that you emit values into, such as an event bus. All collectors
 * read one buffer, each at its own pace, and `emit` can wait for the slowest.
 * With no collector, only the values for `replay` are kept.
 *
 * In RxJS, this is `Subject`, or `ReplaySubject` with `replay`.
 *
 * @example Publish and subscribe
 * ```ts
 * import { MutableSharedFlow, take, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const events = new MutableSharedFlow<string>();
 * const heard = events.pipe(take(2), toArray());
 * await events.emit("open");
 * await events.emit("close");
 *
 * assertEquals(await heard, ["open", "close"]);
 * ```
 *
 * @category Sharing and state
 */
export class MutableSharedFlow<in out T> extends SharedFlow<T> {
  readonly #buffer: SharedBuffer<T>;
  #subscriptionCount: StateFlow<number> | undefined;

  /**
   * Makes a shared flow, by default one with no buffer.
   *
   * @throws {RangeError} If `overflow` drops values, and `replay` and
   * `extraBuffer` are both 0.
   */
  constructor(options?: SharedFlowOptions) {
    const name = "create MutableSharedFlow";
    checkOptions(name, options);
    const { replay = 0, extraBuffer = 0, overflow = "suspend" } = options ?? {};
    checkCount(name, "replay", replay);
    checkCount(name, "extraBuffer", extraBuffer);
    checkOverflow(name, "replay + extraBuffer", replay + extraBuffer, overflow);
    const buffer = new SharedBuffer<T>(replay, extraBuffer, overflow);
    super("MutableSharedFlow", buffer);
    this.#buffer = buffer;
  }

  /** The number of collectors. */
  get subscriptionCount(): StateFlow<number> {
    return this.#subscriptionCount ??= countFlow(this.#buffer.subscribers);
  }

  /**
   * Emits `value`, and waits until the buffer has room for it. If there is no
   * buffer, it waits until every collector has taken the value.
   */
  emit(value: T, options?: WaitOptions<null>): Promise<void> {
    const token = tokenOf("emit", options);
    if (token?.cancelled) return refuseWait(token);
    if (!token && this.#buffer.tryEmit(value)) return RESOLVED;
    return toPromise(() => this.#buffer.emit(value, token));
  }

  /** Emits unless that would wait, and tells whether it did. */
  tryEmit(value: T): boolean {
    return this.#buffer.tryEmit(value);
  }

  /** Clears the values for `replay`. Existing collectors still get them. */
  resetReplayCache(): void {
    this.#buffer.resetReplayCache();
  }

  /** A view that cannot emit. */
  asSharedFlow(): SharedFlow<T> {
    return new SharedFlow("SharedFlow", this.#buffer);
  }
}
