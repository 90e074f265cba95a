/**
 * Taking values from a queue one call at a time. These are not methods of
 * `Queue`, so that a bundle whose operators only drain it can leave them out.
 */
import { NONE } from "../_core/none.ts";
import { refuseWait } from "../_core/refusal.ts";
import type { Token } from "../_core/token.ts";
import { Waiter } from "../_core/waiter.ts";
import type { Received } from "./_drain.ts";
import type { Queue } from "./_queue.ts";
import type { End } from "./_send_end.ts";
import { ClosedReceiveChannelError } from "./errors.ts";

/** The next value or the end, or nothing if a receiver would have to wait. */
export function tryReceive<T>(queue: Queue<T>): Received<T> | undefined {
  const value = queue.poll();
  if (value !== NONE) return { state: "ok", value };
  return queue.end && { state: "closed", cause: queue.end.cause };
}

export function receive<T>(
  queue: Queue<T>,
  token: Token | undefined,
): Received<T> | Promise<Received<T>> {
  if (token?.cancelled) return refuseWait(token);
  const result = tryReceive(queue);
  if (result?.state === "ok") return result;
  if (result) {
    return queue.pauseIfRefusedOften()?.then(() => result) ?? result;
  }
  const receiver = new Waiter<Received<T>>(token, "receive");
  receiver.registration = queue.receivers.add(receiver);
  return receiver.promise;
}

/** `receive` and `unwrap` in one promise, for an open queue with no value. */
export function receiveValue<T>(
  queue: Queue<T>,
  token: Token | undefined,
): Promise<T> {
  const waiter = new Waiter<T>(token, "receive");
  if (token?.cancelled) return waiter.promise;
  waiter.registration = queue.receivers.add({
    resolve: (result) =>
      result.state === "ok"
        ? waiter.resolve(result.value)
        : waiter.reject(receiveError(queue.end!)),
  });
  return waiter.promise;
}

/** Returns the value of a result, or throws if the channel has ended. */
export function unwrap<T>(queue: Queue<T>, result: Received<T>): T {
  if (result.state === "ok") return result.value;
  throw receiveError(queue.end!);
}

/** Returns `first` and the values that need no wait, up to `max` in all. */
export function takeBatch<T>(queue: Queue<T>, first: T, max: number): T[] {
  const values = [first];
  while (values.length < max && queue.hasValue) values.push(queue.poll() as T);
  return values;
}

/** What a receive from a drained channel throws. */
function receiveError({ failed, cause }: End): unknown {
  return failed ? cause : new ClosedReceiveChannelError();
}
