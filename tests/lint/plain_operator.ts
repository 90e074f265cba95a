/** A type that tells the operators which need no entry in the rules' table. */
import type { Flow } from "../../mod.ts";

type AnyFunction = (...args: never[]) => unknown;

/** Arguments whose methods are not callbacks. */
type NotOptions =
  | Flow<unknown>
  | AbortSignal
  | PromiseLike<unknown>;

/** The parameters and the result of each of the last four overloads. */
type Overloads<F> = F extends {
  (...args: infer A1): infer R1;
  (...args: infer A2): infer R2;
  (...args: infer A3): infer R3;
  (...args: infer A4): infer R4;
} ? [A1, R1] | [A2, R2] | [A3, R3] | [A4, R4]
  : [[], undefined];

/** The callbacks among some arguments, or among their options and items. */
type CallbacksIn<T> = T extends NotOptions ? never
  : T extends AnyFunction ? T
  : T extends readonly (infer Item)[] ? CallbacksIn<Item>
  : T extends object ? OptionsIn<Omit<T, "onUndelivered">>
  : never;

/** `onUndelivered` is left out above, as the rules know it by its name. */
type OptionsIn<T> = { [K in keyof T]-?: Extract<T[K], AnyFunction> }[keyof T];

type IsPlain<Overload> = Overload extends
  [infer Args, (source: never) => Flow<unknown>]
  ? [CallbacksIn<Args>] extends [never] ? true : false
  : false;

export type IsPlainOperator<F> = false extends IsPlain<Overloads<F>> ? false
  : true;
