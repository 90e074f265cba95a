import type { Sink, Step } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { PREMATURE_CLOSE } from "./_node_stream.ts";

/** Where `pipeTo` writes. The first three stop waiting on cancellation. */
export interface Destination<T> {
  readonly write: Sink<T>;
  /** Waits until all that was written has been taken. */
  flush(): Step;
  close(): Step;
  abort(reason: unknown): Step;
  release(): Step;
}

/** Takes hold of a destination, which tells `fail` if it breaks or closes. */
export type Opener<T> = (
  token: Token,
  fail: (error: unknown) => void,
) => Destination<T>;

export function closedEarly(): TypeError {
  const message = "Cannot pipeTo: the destination closed before the flow ended";
  return Object.assign(new TypeError(message), { code: PREMATURE_CLOSE });
}
