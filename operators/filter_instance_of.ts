import { checkFunction } from "../_core/check.ts";
import { renamedOperator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { filter } from "./filter.ts";

const WRAPPERS: object[] = [String, Number, Boolean, BigInt, Symbol];

/**
 * Keeps the primitives of a type, given its wrapper, such as `String`.
 *
 * @category Filtering
 */
export function filterInstanceOf<
  Wrapper extends
    | StringConstructor
    | NumberConstructor
    | BooleanConstructor
    | BigIntConstructor
    | SymbolConstructor,
>(type: Wrapper): Operator<unknown, ReturnType<Wrapper>>;
/**
 * Keeps the instances of a class.
 *
 * @example Only errors
 * ```ts
 * import { filterInstanceOf, flowOf, map, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const messages = flowOf<unknown>(1, new Error("x")).pipe(
 *   filterInstanceOf(Error),
 *   map((error) => error.message),
 * );
 *
 * assertEquals(await messages.pipe(toArray()), ["x"]);
 * ```
 *
 * @category Filtering
 */
export function filterInstanceOf<R>(
  type: abstract new (...args: never[]) => R,
): Operator<unknown, R>;
export function filterInstanceOf(type: object): Operator<unknown> {
  checkFunction("filterInstanceOf", "type", type);
  const isWrapper = WRAPPERS.includes(type);
  const isInstance = (value: unknown): boolean =>
    (isWrapper ? Object(value) : value) instanceof (type as () => unknown);
  return renamedOperator("filterInstanceOf", filter(isInstance));
}
