import { badArgument, checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { guardDepth } from "../_core/depth.ts";
import type { StageName, StageObserver } from "../_core/stage.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import { noop, type Sink, type Step, toStep } from "../_core/step.ts";
import { type Run, runTerminal, type Task } from "../_core/task.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import type { ValueIterator } from "../_core/value_iterator.ts";
import { iterate } from "./_iterate.ts";

/** @internal */
export type Fn<In, Out> = (input: In) => Out;

/**
 * What the library knows of a flow.
 *
 * @internal
 */
export interface FlowDefinition<T> {
  readonly name: StageName;
  readonly run: Run<T>;
  /** The flow before it in the pipe. A builder has none. */
  readonly source?: Flow<unknown> | undefined;
  /**
   * For a flow over a stream that is already open. If a collection is cancelled
   * before it starts, this is called instead of `run`, to close the stream.
   */
  readonly closeUnread?: ((task: Task) => Step) | undefined;
}

/** A monitor's observer, which also starts each flow that its stage collects. */
export interface FlowObserver extends StageObserver {
  run<T>(source: Flow<T>, sink: Sink<T>, task: Task): Step;
}

/** Reads a flow's private definition. */
export let definitionOf: <T>(source: Flow<T>) => FlowDefinition<T>;

/**
 * A cold asynchronous stream. It does nothing until collected, and each
 * collection runs it from the start. Make one with `flow`, `flowOf` or `from`.
 *
 * @example Collect, pipe or iterate
 * ```ts
 * import { flowOf, last } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const numbers = flowOf(1, 2, 3);
 * let sum = 0;
 *
 * await numbers.collect((n) => sum += n);
 * for await (const n of numbers) sum += n;
 *
 * assertEquals(sum, 12);
 * assertEquals(await numbers.pipe(last()), 3);
 * ```
 *
 * @category Builders
 */
// deno-fmt-ignore
export class Flow<out T> implements AsyncIterable<T> {
  readonly #definition: FlowDefinition<T>;

  /** @internal */
  protected constructor(definition: FlowDefinition<T>) {
    this.#definition = definition;
  }

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    definitionOf = (source) => source.#definition;
    defineMembers(this.prototype, {
      [Symbol.toStringTag]: "Flow",
      [Symbol.asyncIterator]() {
        return this.values();
      },
    });
  });

  /**
   * Runs the flow, and calls `action` with each value, one at a time. The
   * promise settles only when all the work of the flow has ended, including its
   * cleanup. It rejects with the error of the flow or of `action`, or with the
   * signal's reason after an abort.
   *
   * In RxJS, this is `subscribe`.
   */
  collect(action: Callback<T> = noop, options?: WaitOptions<null>): Promise<void> {
    checkFunction("collect", "action", action);
    return runTerminal(
      "collect",
      tokenOf("collect", options),
      (task) =>
        run(this, (value) => {
          task.throwIfCancelled();
          return toStep(action(value, task.context));
        }, task),
    );
  }

  /**
   * Returns an iterator for `for await`, and accepts a signal. The flow
   * computes a value only when one is asked for. Leaving the loop, or an abort,
   * cancels the flow and waits for its cleanup.
   */
  values(options?: WaitOptions<null>): ValueIterator<T> {
    tokenOf("values", options);
    return iterate((sink, task) => run(this, sink, task), options);
  }

  /** With no arguments, returns this flow. */
  pipe(): this;
  /**
   * Passes this flow through each function in turn. An operator returns a flow,
   * and a terminal returns a result. It takes up to 20: one more is a compile
   * error, so that a type never turns into `unknown` unnoticed.
   */
  pipe<A>(a: Fn<this, A>): A;
  /** Passes this flow through 2 functions. */
  pipe<A, B>(a: Fn<this, A>, b: Fn<A, B>): B;
  /** Passes this flow through 3 functions. */
  pipe<A, B, C>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>): C;
  /** Passes this flow through 4 functions. */
  pipe<A, B, C, D>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>): D;
  /** Passes this flow through 5 functions. */
  pipe<A, B, C, D, E>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>): E;
  /** Passes this flow through 6 functions. */
  pipe<A, B, C, D, E, F>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>): F;
  /** Passes this flow through 7 functions. */
  pipe<A, B, C, D, E, F, G>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>): G;
  /** Passes this flow through 8 functions. */
  pipe<A, B, C, D, E, F, G, H>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>): H;
  /** Passes this flow through 9 functions. */
  pipe<A, B, C, D, E, F, G, H, I>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>): I;
  /** Passes this flow through 10 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>): J;
  /** Passes this flow through 11 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>): K;
  /** Passes this flow through 12 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>): L;
  /** Passes this flow through 13 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>): M;
  /** Passes this flow through 14 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>): N;
  /** Passes this flow through 15 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>): O;
  /** Passes this flow through 16 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>): P;
  /** Passes this flow through 17 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>): Q;
  /** Passes this flow through 18 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>, r: Fn<Q, R>): R;
  /** Passes this flow through 19 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>, r: Fn<Q, R>, s: Fn<R, S>): S;
  /** Passes this flow through 20 functions. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>, r: Fn<Q, R>, s: Fn<R, S>, t: Fn<S, T>): T;
  pipe(...functions: Fn<never, unknown>[]): unknown {
    for (const fn of functions) checkFunction("pipe", "each step", fn);
    // The overloads have matched each function to the result of the one before.
    return functions.reduce<unknown>((input, fn) => fn(input as never), this);
  }
}

/** The members of `Flow` whose keys are symbols. */
export interface Flow<out T> {
  /**
   * `"Flow"`. The tag keeps Vue from wrapping a flow in a proxy, which would
   * break its private fields.
   */
  get [Symbol.toStringTag](): string;
  /** The same as `values()`. */
  [Symbol.asyncIterator](): ValueIterator<T>;
}

/** Makes a flow from its definition. */
export function defineFlow<T>(definition: FlowDefinition<T>): Flow<T> {
  // The constructor is protected only to hide it from users.
  return new (Flow as unknown as new (it: FlowDefinition<T>) => Flow<T>)(
    definition,
  );
}

/** Makes a flow from what it does in one collection. */
export function createFlow<T>(name: StageName, run: Run<T>): Flow<T> {
  return defineFlow({ name, run });
}

/** The same flow under another name. */
export function withName<T>(name: StageName, flow: Flow<T>): Flow<T> {
  return defineFlow({ ...definitionOf(flow), name });
}

/**
 * Collects `source` into `sink`. It ends when all that it started has ended, and
 * throws what the source or the sink threw. Under a cancelled task nothing starts.
 */
export function run<T>(source: Flow<T>, sink: Sink<T>, task: Task): Step {
  const definition = definitionOf(source);
  if (task.cancelled) {
    return definition.closeUnread?.(task) ?? task.throwIfCancelled();
  }
  // The engine's type cannot name a flow, but every observer is a `FlowObserver`.
  if (task.stage) return (task.stage as FlowObserver).run(source, sink, task);
  return guardDepth(definition.run, sink, task);
}

export function checkFlow(
  name: string,
  argument: string,
  value: unknown,
): void {
  if (!(value instanceof Flow)) {
    badArgument(name, argument, "a Flow (see from())", value);
  }
}

export function checkFlows(name: string, flows: readonly unknown[]): void {
  for (const source of flows) checkFlow(name, "each input", source);
}
