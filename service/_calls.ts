import type { Group } from "../_core/group.ts";
import { type ObservedCall, ObservedCalls } from "../_core/running_calls.ts";
import type { StageName } from "../_core/stage.ts";
import { isThenable } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import type { HeldMessage } from "./_held_message.ts";

/**
 * The calls of one of the user's callbacks, which `monitor` and `dumpJobs` see.
 * Each ends in `onDone` or `onError`, at once if the callback does not wait.
 */
export class Calls<T> {
  readonly #callback: Callback<T>;
  readonly #group: Group;
  readonly #running: ObservedCalls;
  readonly #onDone: (held: HeldMessage<T>) => void;
  readonly #onError: (held: HeldMessage<T>, error: unknown) => void;

  constructor(
    name: StageName,
    callback: Callback<T>,
    group: Group,
    onDone: (held: HeldMessage<T>) => void,
    onError: (held: HeldMessage<T>, error: unknown) => void,
  ) {
    this.#callback = callback;
    this.#group = group;
    this.#running = new ObservedCalls(name, group);
    this.#onDone = onDone;
    this.#onError = onError;
  }

  get count(): number {
    return this.#running.count;
  }

  start(held: HeldMessage<T>): void {
    const callback = this.#callback;
    const call = this.#running.start();
    try {
      const result = callback(held.value, this.#group.context);
      if (isThenable(result)) {
        Promise.resolve(result).then(
          () => this.#end(held, call, false),
          (error) => this.#end(held, call, true, error),
        );
        return;
      }
    } catch (error) {
      return this.#end(held, call, true, error);
    }
    this.#end(held, call, false);
  }

  #end(
    held: HeldMessage<T>,
    call: ObservedCall,
    hasFailed: boolean,
    error?: unknown,
  ): void {
    const group = this.#group;
    this.#running.end(call);
    // The last held message may go, and the group must not end before it is emitted.
    group.enter();
    group.pollSignal();
    if (hasFailed) this.#onError(held, error);
    else this.#onDone(held);
    group.leave();
  }
}
