import type { Sink } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { type Pusher, runPushed } from "./_push.ts";
import { has, observableKey } from "./_shapes.ts";
import type { BacklogOptions, Observer } from "./types.ts";

interface Observable<T> {
  subscribe(
    observer: Observer<T>,
    options: { signal: AbortSignal },
  ): { unsubscribe?(): void } | undefined;
}

function interopKey(input: unknown): string | symbol | undefined {
  return [observableKey(), "@@observable"].find((key) => has(input, key));
}

export function isObservable(input: unknown): boolean {
  return has(input, "subscribe") || interopKey(input) !== undefined;
}

/** Collects an RxJS, an interop or a web Observable. */
export function runObservable<T>(
  input: object,
  backlog: BacklogOptions,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  token.check();
  const subscribe = (pusher: Pusher<T>): () => void => {
    // The interop method comes first: a store's own `subscribe` is another thing.
    const key = interopKey(input);
    const observable =
      (key
        ? (input as Record<PropertyKey, () => unknown>)[key]()
        : input) as Observable<T>;
    const controller = new AbortController();
    const subscription = observable.subscribe({
      next(value) {
        pusher.next(value);
        // Only the signal can stop one that emits from inside `subscribe`.
        if (pusher.isClosed()) controller.abort(token.reason);
      },
      error: pusher.error,
      complete: pusher.complete,
    }, { signal: controller.signal });
    return () => {
      controller.abort(token.reason);
      subscription?.unsubscribe?.();
    };
  };
  return runPushed("an Observable", subscribe, backlog, sink, token);
}
