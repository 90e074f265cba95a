import type { Sink, Step } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { PREMATURE_CLOSE } from "./_node_stream.ts";

/** Where `pipeTo` writes. `write`, `flush` and `close` stop waiting when cancelled. */
export interface Destination<T> {
  readonly write: Sink<T>;
  /** Waits until all that was written has been taken. */
  flush(): Step;
  close(): Step;
  abort(reason: unknown): Step;
  /** Unlocks it and removes the listeners. It is always called last. */
  release(): Step;
}

/** Starts to use a destination. `fail` is called if that fails or closes early. */
export type Opener<T> = (
  token: Token,
  fail: (error: unknown) => void,
) => Destination<T>;

export function closedEarly(): TypeError {
  const message = "Cannot pipeTo: the destination closed before the flow ended";
  return Object.assign(new TypeError(message), { code: PREMATURE_CLOSE });
}
