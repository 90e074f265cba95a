import { badArgument } from "../_core/check.ts";
import { callSafely, reportUncaught } from "../_core/failure.ts";
import { attempt } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { observableKey } from "../flow/bridges/_shapes.ts";
import type { Observer } from "../flow/bridges/types.ts";

/**
 * A flow as an Observable that other libraries accept. It is also async
 * iterable, because the web's `Observable.from` and the types of RxJS's `from`
 * need that.
 *
 * @category Bridges
 */
export interface FlowObservable<T> extends AsyncIterable<T> {
  /** Starts a collection. Unsubscribing cancels it. */
  subscribe(
    observer?: Partial<Observer<T>> | ((value: T) => void),
  ): { unsubscribe(): void };
}

/**
 * Makes an Observable that collects the flow once for each subscriber. The flow
 * does not wait for an observer, and `unsubscribe` does not wait for the flow's
 * cleanup.
 *
 * What an observer throws goes to `reportError`. So does a failure of the flow,
 * if the observer has no `error` method or has unsubscribed.
 *
 * @example Subscribe
 * ```ts
 * import { flowOf, toObservable } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const seen: number[] = [];
 * flowOf(1, 2).pipe(toObservable()).subscribe((n) => seen.push(n));
 *
 * assertEquals(seen, [1, 2]);
 * ```
 *
 * @category Bridges
 */
export function toObservable<T>(): (source: Flow<T>) => FlowObservable<T> {
  return (source) => {
    const observable: FlowObservable<T> = {
      subscribe(observer = {}) {
        if (typeof observer === "function") observer = { next: observer };
        if (typeof observer !== "object" || !observer) {
          const expected = "an object or a function";
          badArgument("subscribe", "observer", expected, observer);
        }
        return subscribe(source, observer);
      },
      [Symbol.asyncIterator]: () => source[Symbol.asyncIterator](),
      // RxJS uses this key if it was loaded before a polyfill of
      // `Symbol.observable`.
      ...{ "@@observable": () => observable },
      [observableKey()]: () => observable,
    };
    return observable;
  };
}

function subscribe<T>(
  source: Flow<T>,
  observer: Partial<Observer<T>> & { readonly closed?: boolean },
): { unsubscribe(): void } {
  const task = new Task();
  const next = (value: T): unknown => observer.next?.(value);
  const sink = (value: T): void => {
    task.throwIfCancelled();
    callSafely(next, value);
    // This is how RxJS stops a source whose `subscribe` has not yet returned.
    if (observer.closed === true) task.cancel();
    task.throwIfCancelled();
  };
  const complete = (): void => {
    if (!task.cancelled) callSafely(() => observer.complete?.(), undefined);
  };
  attempt(() => run(source, sink, task), complete, (error) => {
    if (task.isCancellation(error)) return;
    if (task.cancelled || !observer.error) reportUncaught(error);
    else callSafely((error) => observer.error!(error), error);
  });
  return { unsubscribe: () => task.cancel() };
}
