/** How the type of an event is read from the type of its source. */

/** @internal */
export interface EventTargetLike {
  addEventListener(type: never, listener: never): unknown;
  removeEventListener(type: never, listener: never): unknown;
}

/** @internal */
export interface EventEmitterLike {
  on(type: never, listener: never): unknown;
  off(type: never, listener: never): unknown;
}

/** @internal */
export type EventOf<Source, Type> = Source extends EventTargetLike
  ? string extends Type ? Event
  : Or<
    Handled<Source[`on${Type & string}` & keyof Source]>,
    Source extends { dispatchEvent: unknown } ? Event
      : Or<Emitted<Overloads<Source>, Type>, Event>
  >
  : Or<Emitted<Overloads<Source>, Type>, unknown>;

type Or<T, Fallback> = [T] extends [never] ? Fallback : T;

// Only `onerror` takes a string, which its listeners never get.
type Handled<Property> = Property extends (event: infer E) => unknown
  ? Exclude<E, string>
  : never;

/** The payloads of the overloads that name `Type`, and not just any string. */
type Emitted<Overload, Type> = Overload extends
  [infer Name, (...args: infer Args) => unknown, ...unknown[]]
  ? string extends Name ? never : Type extends Name ? Payload<Args> : never
  : never;

/** One argument stands for itself, and several make an array. */
type Payload<Args extends unknown[]> = Args extends [] ? undefined
  : Args extends [unknown?] ? Args[0]
  : Args extends [unknown, unknown, ...unknown[]] ? Args
  : Args[0] | Args;

/** Inference sees only as many overloads as it is shown. */
type Overloads<Source> = Source extends {
  on(...args: infer A): unknown;
  on(...args: infer B): unknown;
  on(...args: infer C): unknown;
  on(...args: infer D): unknown;
  on(...args: infer E): unknown;
  on(...args: infer F): unknown;
  on(...args: infer G): unknown;
  on(...args: infer H): unknown;
  on(...args: infer I): unknown;
  on(...args: infer J): unknown;
  on(...args: infer K): unknown;
  on(...args: infer L): unknown;
  on(...args: infer M): unknown;
  on(...args: infer N): unknown;
  on(...args: infer O): unknown;
  on(...args: infer P): unknown;
} ? A | B | C | D | E | F | G | H | I | J | K | L | M | N | O | P
  : never;
