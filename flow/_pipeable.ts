// deno-fmt-ignore-file
import { checkFunction } from "../_core/check.ts";



/** @internal */
export type Fn<In, Out> = (input: In) => Out;

/**
 * Holds the overloads of `pipe`, which would bury the rest of `Flow`. There is
 * no catch-all, so a 21st step is a compile error and never `unknown`.
 *
 * @internal
 */
export class Pipeable {
  /** With no steps, gives this flow. */
  pipe(): this;
  /**
   * Passes this flow through each step in turn. An operator gives a flow and a
   * terminal gives a result. Types are inferred through 20 steps.
   */
  pipe<A>(a: Fn<this, A>): A;
  /** Passes this flow through 2 steps. */
  pipe<A, B>(a: Fn<this, A>, b: Fn<A, B>): B;
  /** Passes this flow through 3 steps. */
  pipe<A, B, C>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>): C;
  /** Passes this flow through 4 steps. */
  pipe<A, B, C, D>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>): D;
  /** Passes this flow through 5 steps. */
  pipe<A, B, C, D, E>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>): E;
  /** Passes this flow through 6 steps. */
  pipe<A, B, C, D, E, F>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>): F;
  /** Passes this flow through 7 steps. */
  pipe<A, B, C, D, E, F, G>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>): G;
  /** Passes this flow through 8 steps. */
  pipe<A, B, C, D, E, F, G, H>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>): H;
  /** Passes this flow through 9 steps. */
  pipe<A, B, C, D, E, F, G, H, I>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>): I;
  /** Passes this flow through 10 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>): J;
  /** Passes this flow through 11 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>): K;
  /** Passes this flow through 12 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>): L;
  /** Passes this flow through 13 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>): M;
  /** Passes this flow through 14 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>): N;
  /** Passes this flow through 15 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>): O;
  /** Passes this flow through 16 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>): P;
  /** Passes this flow through 17 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>): Q;
  /** Passes this flow through 18 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>, r: Fn<Q, R>): R;
  /** Passes this flow through 19 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>, r: Fn<Q, R>, s: Fn<R, S>): S;
  /** Passes this flow through 20 steps. */
  pipe<A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T>(a: Fn<this, A>, b: Fn<A, B>, c: Fn<B, C>, d: Fn<C, D>, e: Fn<D, E>, f: Fn<E, F>, g: Fn<F, G>, h: Fn<G, H>, i: Fn<H, I>, j: Fn<I, J>, k: Fn<J, K>, l: Fn<K, L>, m: Fn<L, M>, n: Fn<M, N>, o: Fn<N, O>, p: Fn<O, P>, q: Fn<P, Q>, r: Fn<Q, R>, s: Fn<R, S>, t: Fn<S, T>): T;
  pipe(...steps: Fn<never, unknown>[]): unknown {
    for (const step of steps) checkFunction("pipe", "each step", step);
    // The overloads have matched each step to the result of the one before.
    return steps.reduce<unknown>((input, step) => step(input as never), this);
  }
}
