import { badArgument } from "../_core/check.ts";
import { callSafely, reportUncaught } from "../_core/failure.ts";
import { attempt } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { observableKey } from "../flow/bridges/_shapes.ts";
import type { Observer } from "../flow/bridges/types.ts";

/**
 * A flow as an interop Observable. It is also async iterable, which is how the
 * web's `Observable.from` and the types of RxJS's `from` know it.
 */
export interface FlowObservable<T> extends AsyncIterable<T> {
  /** Starts a collection. Unsubscribing cancels it. */
  subscribe(
    observer?: Partial<Observer<T>> | ((value: T) => void),
  ): { unsubscribe(): void };
}

/**
 * Makes an Observable that collects the flow once for each subscriber. An
 * observer cannot hold the flow back, nor wait for its cleanup. A failure that
 * no observer can take goes to `reportError`, as does what an observer throws.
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
      // RxJS picks its key as it loads, which may be before a polyfill does.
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
