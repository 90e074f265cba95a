/** The key of the method by which Node, Deno and Bun print an object. */
export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for(
  "nodejs.util.inspect.custom",
);

/**
 * What that method is given: the depth, options, and the host's own printer.
 *
 * @internal
 */
export type Printer = [
  number,
  object,
  (value: unknown, options: object) => string,
];

/** Prints `name { …state }`, within the depth that is left. */
export function print(
  name: string,
  state: object,
  [depth, options, inspect]: Printer,
): string {
  return `${name} ${inspect(state, { ...options, depth })}`;
}
