import type { Sink } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { type Pusher, runPushed } from "./_push.ts";
import { has, observableKey } from "./_shapes.ts";
import type { BacklogOptions, Observer } from "./types.ts";

interface Observable<T> {
  subscribe(
    observer: Observer<T>,
    options: { signal: AbortSignal },
    complete?: () => void,
  ): { unsubscribe?(): void } | (() => void) | undefined;
}

function interopKey(input: unknown): string | symbol | undefined {
  return [observableKey(), "@@observable"].find((key) => has(input, key));
}

export function isObservable(input: unknown): boolean {
  return has(input, "subscribe") || interopKey(input) !== undefined;
}

/**
 * A Svelte store is a plain object whose `subscribe` takes a function. Nothing
 * marks it as a store, and passing it an observer breaks it, so we have to guess.
 * A `subscribe` that uses `typeof` accepts both, and must get an observer, since
 * a function would not be told of the end.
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
    // Prefer the interop method: an object that has one may use `subscribe` differently.
    const key = interopKey(input);
    const observable =
      (key
        ? (input as Record<PropertyKey, () => unknown>)[key]()
        : input) as Observable<T>;
    const controller = new AbortController();
    const observer: Observer<T> = {
      next(value) {
        pusher.next(value);
        // While `subscribe` has not returned, only the signal can stop the source.
        if (pusher.isClosed()) controller.abort(token.reason);
      },
      error: pusher.error,
      complete: pusher.complete,
    };
    const options = { signal: controller.signal };
    // A store calls its second argument before each change, and passes nothing.
    // If this is an Observable after all, it may take these for its three callbacks.
    const onError = (...args: unknown[]): void => {
      if (args.length > 0) observer.error(args[0]);
    };
    const subscription = !key && mayBeStore(observable)
      ? observable.subscribe(
        Object.assign((value: T) => observer.next(value), observer),
        Object.assign(onError, options),
        observer.complete,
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
