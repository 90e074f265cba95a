import type { Disconnection, Port } from "./_port.ts";
import type { JobKind } from "./_progress.ts";
import type { Reply } from "./_protocol.ts";

/** The caller's side of one request: a flow, a call, or a batch of calls. */
export interface Job {
  readonly kind: JobKind;
  /** The name of the handler. */
  readonly name: string;
  /** Posts the request. If that is not possible, it returns false, and is over. */
  send(port: Port, id: number): boolean;
  /** Takes a reply. After the last one, the job is over. */
  receive(reply: Reply): void;
  /** Ends the job with no last reply. With a reason, it fails. */
  abandon(reason?: Disconnection): void;
}
