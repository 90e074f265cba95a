/** What the text shows of an options argument. */
import { isGlobal, resolve, usesOf } from "./_bindings.ts";
import { cached } from "./_cache.ts";
import { callTaking, isNullish, keyOf, type Node } from "./_tree.ts";
import { isA, nameOfCall, valueOf } from "./_values.ts";

/** The options may or may not have the property. */
export const UNKNOWN = "unknown";

/** The value of an option, or `undefined` if it is surely not given. */
type Option = Node | typeof UNKNOWN | undefined;

/** Whether other code could add a property to an object literal. */
const mayChange = cached((literal: Node): boolean => {
  return usesOf(literal).some((use) => {
    const call = callTaking(use);
    if (call) return valueOf(call.callee) === undefined;
    return use !== literal && use.parent.type !== "SpreadElement";
  });
});

export function optionOf(options: Node | undefined, key: string): Option {
  if (!options || isNullish(options)) return undefined;
  if (isA(options, "Context")) return key === "signal" ? options : undefined;
  const literal = resolve(options);
  if (typeof literal.literal === "string") return undefined; // an encoding
  if (literal.type !== "ObjectExpression") return UNKNOWN;
  if (literal !== options) {
    if (options.type !== "Identifier" || mayChange(literal)) return UNKNOWN;
  }
  if (!readers.has(key)) {
    readers.set(key, cached((it) => optionInLiteral(it, key), UNKNOWN));
  }
  return readers.get(key)!(literal);
}

/** For each key, the function that finds it in an object literal. */
const readers = new Map<string, (literal: Node) => Option>();

function optionInLiteral(literal: Node, key: string): Option {
  for (const property of [...literal.properties].reverse()) {
    if (property.type === "SpreadElement") {
      const found = optionOf(property.argument, key);
      if (found) return found;
    } else if (keyOf(property) === key) {
      return property.value;
    } else if (keyOf(property) === undefined) {
      return UNKNOWN;
    }
  }
  return undefined;
}

/** An option of a call, whose options are the argument at `index`. */
export function optionOfCall(
  call: Node,
  index: number,
  key: string,
): Option {
  const isSpread = call.arguments.some(({ type }) => type === "SpreadElement");
  return isSpread ? UNKNOWN : optionOf(call.arguments[index], key);
}

/** A number that the text gives. An option that is left out is 0. */
export function numberOf(option: Option): number | undefined {
  if (option === undefined) return 0;
  if (option === UNKNOWN) return undefined;
  const node = resolve(option);
  if (isGlobal(node, "Infinity")) return Infinity;
  if (node.type === "MemberExpression" && isGlobal(node.object, "Number")) {
    return Infinity; // POSITIVE_INFINITY or MAX_SAFE_INTEGER
  }
  return typeof node.literal === "number" ? node.literal : undefined;
}

/** Whether the options of a buffer may say to drop values when it is full. */
export function mayDrop(call: Node, index: number): boolean {
  return ["overflow", "conflated"].some((key) => {
    const option = optionOfCall(call, index, key);
    return option !== undefined &&
      (option === UNKNOWN || resolve(option).literal !== "suspend");
  });
}

/**
 * How many values a channel or a shared flow takes before a sender must wait,
 * given the call that made it. It is `Infinity` if values are dropped instead,
 * and `undefined` if the text does not say.
 */
export function capacityOf(origin: Node | undefined): number | undefined {
  if (!origin) return undefined;
  const index = origin.type === "NewExpression"
    ? 0
    : ["actor", "produce", "broadcast"].includes(nameOfCall(origin))
    ? 2
    : undefined;
  if (index === undefined) return undefined;
  if (optionOfCall(origin, index, "overflow") === UNKNOWN) return undefined;
  if (mayDrop(origin, index)) return Infinity;
  let total = 0;
  for (const key of ["capacity", "replay", "extraBuffer"]) {
    const size = numberOf(optionOfCall(origin, index, key));
    if (size === undefined) return undefined;
    total += size;
  }
  return total;
}
