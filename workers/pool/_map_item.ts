import type { Settled } from "../../operators/settled.ts";
import type { Outcome } from "../ports/_protocol.ts";
import { cannotSend, unpackError } from "../values/_errors.ts";
import { type Snapshot, takeSnapshot } from "../values/_snapshot.ts";

/** What a `pool.map` was asked to do. */
export interface MapSettings {
  /** The name of the handler. */
  readonly name: string;
  readonly isOrdered: boolean;
  /** Whether a call's failure becomes a value. */
  readonly isSettled: boolean;
}

/** One value on its way through `pool.map`. */
export class MapItem {
  /** Its position in the source. */
  readonly index: number;
  /** The input as it was emitted, until the call is done. */
  input: Snapshot | undefined;
  /** Why the input could not be cloned. Its call fails when its turn comes. */
  readonly error: Error | undefined;
  /** Whether it needs a batch of its own, which a worker never gives back. */
  goesAlone = true;
  /** The size of what it holds. */
  bytes = 0;
  result: unknown;
  isDone = false;
  /** The source's own value, which is kept only for a settled result. */
  readonly #original: unknown;

  constructor(index: number, value: unknown, settings: MapSettings) {
    this.index = index;
    this.#original = settings.isSettled ? value : undefined;
    try {
      this.input = takeSnapshot(value);
      this.bytes = this.input.bytes;
      this.goesAlone = this.input.transferables.length > 0;
    } catch (cause) {
      this.error = cannotSendInput(settings.name, cause);
    }
  }

  settled(outcome: Outcome): Settled<unknown, unknown> {
    return "failure" in outcome
      ? this.rejected(unpackError(outcome.failure))
      : { status: "fulfilled", value: outcome.value, input: this.#original };
  }

  rejected(reason: unknown): Settled<unknown, unknown> {
    return { status: "rejected", reason, input: this.#original };
  }

  finish(result: unknown, bytes: number): void {
    this.input = undefined;
    this.result = result;
    this.bytes = this.#original === undefined ? bytes : this.bytes + bytes;
    this.isDone = true;
  }
}

export function cannotSendInput(name: string, cause: unknown): Error {
  return cannotSend(`an input of "${name}"`, cause);
}
