import type { Sink } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { type Pusher, runPushed } from "./_push.ts";
import { has, observableKey } from "./_shapes.ts";
import type { BacklogOptions, Observer } from "./types.ts";

interface Observable<T> {
  subscribe(
    observer: Observer<T>,
    options: { signal: AbortSignal },
  ): { unsubscribe?(): void } | (() => void) | undefined;
}

function interopKey(input: unknown): string | symbol | undefined {
  return [observableKey(), "@@observable"].find((key) => has(input, key));
}

export function isObservable(input: unknown): boolean {
  return has(input, "subscribe") || interopKey(input) !== undefined;
}

/**
 * A Svelte store is a plain object whose `subscribe` takes a function. It has no
 * mark, and is broken for good by an observer, so it cannot be tried. One that
 * asks what it was given takes either, and tells only an observer of its end.
 */
function mayBeStore(input: Observable<unknown>): boolean {
  const isPlain = !Object.getPrototypeOf(Object.getPrototypeOf(input) ?? input);
  return isPlain && !/\btypeof\b/.test(String(input.subscribe));
}

/** Collects an RxJS, an interop or a web Observable, or a Svelte store. */
export function runObservable<T>(
  input: object,
  backlog: BacklogOptions,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  token.throwIfCancelled();
  const subscribe = (pusher: Pusher<T>): () => void => {
    // The interop method comes first: a store's own `subscribe` is another thing.
    const key = interopKey(input);
    const observable =
      (key
        ? (input as Record<PropertyKey, () => unknown>)[key]()
        : input) as Observable<T>;
    const controller = new AbortController();
    const observer: Observer<T> = {
      next(value) {
        pusher.next(value);
        // Only the signal can stop one that emits from inside `subscribe`.
        if (pusher.isClosed()) controller.abort(token.reason);
      },
      error: pusher.error,
      complete: pusher.complete,
    };
    const options = { signal: controller.signal };
    // A store calls both of its arguments, so each is a function as well.
    const subscription = !key && mayBeStore(observable)
      ? observable.subscribe(
        Object.assign((value: T) => observer.next(value), observer),
        Object.assign(() => {}, options),
      )
      : observable.subscribe(observer, options);
    return () => {
      controller.abort(token.reason);
      if (typeof subscription === "function") subscription();
      else subscription?.unsubscribe?.();
    };
  };
  return runPushed("an Observable", subscribe, backlog, sink, token);
}
