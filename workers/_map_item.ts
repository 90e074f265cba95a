import { cannotSend } from "./_errors.ts";
import { type Snapshot, takeSnapshot } from "./_snapshot.ts";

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

  constructor(index: number, value: unknown, name: string) {
    this.index = index;
    try {
      this.input = takeSnapshot(value);
      this.bytes = this.input.bytes;
      this.goesAlone = this.input.transferables.length > 0;
    } catch (cause) {
      this.error = cannotSendInput(name, cause);
    }
  }

  finish(result: unknown, bytes: number): void {
    this.input = undefined;
    this.result = result;
    this.bytes = bytes;
    this.isDone = true;
  }
}

export function cannotSendInput(name: string, cause: unknown): Error {
  return cannotSend(`an input of "${name}"`, cause);
}
