import type { Context } from "../_core/types.ts";
import type { FlowInput } from "../flow/bridges/types.ts";

/**
 * A web or Node `Worker`, a worker's `self` or `parentPort`, or a `MessagePort`.
 *
 * @category Workers
 */
export interface Endpoint {
  /** Sends a clone of `message` to the other side. */
  postMessage(message: unknown): void;
}

/**
 * Makes a flow on the worker, from the argument that the other side gave. It
 * returns a flow, an iterable, a stream or an Observable. An `async` handler may
 * resolve to a flow, a stream or a generator. If it resolves to anything else, even
 * an array, that is one value.
 *
 * @category Workers
 */
export type FlowHandler = (
  arg: never,
  context: Context,
) => FlowInput<unknown> | PromiseLike<unknown>;

/**
 * A function that a worker offers to a pool. It may be sync or async.
 *
 * @category Workers
 */
export type WorkerHandler = (input: never, context: Context) => unknown;

/**
 * The input of a handler, as a list of no or one argument.
 *
 * @internal
 */
export type InputArgs<Handler> = Handler extends
  (...args: infer Args) => unknown ? Args extends [] ? []
  : undefined extends Args[0] ? [arg?: Args[0]]
  : [arg: Args[0]]
  : never;

/**
 * The input of a handler.
 *
 * @internal
 */
export type InputOf<Handler> = Handler extends (...args: infer Args) => unknown
  ? Args extends [] ? unknown : Args[0]
  : never;

/**
 * What a call of a handler resolves to.
 *
 * @internal
 */
export type ResultOf<Handler> = Handler extends (...args: never) => infer Result
  ? Awaited<Result>
  : never;

/**
 * The type of the values of a handler's flow.
 *
 * @internal
 */
export type ValueOf<Handler> = Handler extends
  (...args: never) => FlowInput<infer T> ? T
  : ResultOf<Handler> extends AsyncIterable<infer T> | Generator<infer T> ? T
  : ResultOf<Handler>;

/**
 * The names of the handlers that can be collected as flows.
 *
 * @internal
 */
export type FlowName<Handlers> =
  & {
    [Name in keyof Handlers]: Handlers[Name] extends FlowHandler ? Name
      : unknown extends ResultOf<Handlers[Name]> ? Name
      : never;
  }[keyof Handlers]
  & string;
