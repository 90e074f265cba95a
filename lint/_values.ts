/**
 * Which of the library's things an expression is, as far as one file shows it.
 * When in doubt the answer is `undefined`, and the rules report nothing.
 */
import { lineage, signatureNamed, SIGNATURES, TYPES } from "./_api.ts";
import {
  type Binding,
  bindingOf,
  isGlobal,
  resolve,
  usesOf,
} from "./_bindings.ts";
import { cached } from "./_cache.ts";
import { definitionsOfField, type Field } from "./_fields.ts";
import { importOf, isFetch, NAMESPACE, typeNamedBy } from "./_imports.ts";
import type { Params, Signature } from "./_signature.ts";
import {
  calleeName,
  callTaking,
  functionReturning,
  isCall,
  isFunction,
  isNullish,
  keyOf,
  type Node,
  paramsOf,
  returnsOf,
} from "./_tree.ts";

export interface Value {
  /** A function such as `delay`, a type such as `Mutex`, or `Mutex.lock`. */
  readonly name: string;
  /**
   * The call that made it, or the function that has it as a parameter. A member
   * has the origin of its object.
   */
  readonly origin?: Node | undefined;
}

/** The place of a function among the arguments of a call of the library. */
export interface Slot {
  readonly call: Node;
  readonly name: string;
  readonly signature: Signature;
  readonly params: Params;
}

/** The methods of a collection that give one of its items. */
const ITEM_GETTERS = new Set(["at", "find", "findLast", "get"]);

export const valueOf: (node: Node) => Value | undefined = cached(infer);

/** Whether an expression has this type, or one that extends it. */
export function isA(node: Node, type: string): boolean {
  return lineage(valueOf(node)?.name).includes(type);
}

/** The name, as `signatureNamed` takes it, of what a call calls, or else `""`. */
export function nameOfCall(node: Node): string {
  return (isCall(node) && valueOf(node.callee)?.name) || "";
}

export function signatureOf(node: Node): Signature | undefined {
  return signatureNamed(nameOfCall(node));
}

function infer(node: Node): Value | undefined {
  if (isFetch(node)) return { name: "fetch" };
  if (isGlobal(node, "Deno")) return { name: "Deno" };
  const imported = importOf(node);
  if (imported) {
    const module = { name: imported.module };
    return imported.name ? memberOf(module, imported.name) : module;
  }
  switch (node.type) {
    case "Identifier": {
      const binding = bindingOf(node);
      return binding && valueOfBinding(binding);
    }
    case "MemberExpression": {
      if (node.object.type === "ThisExpression") {
        return valueOfField(definitionsOfField(node));
      }
      const defined = resolve(node);
      return defined === node
        ? memberOf(valueOf(node.object), keyOf(node))
        : valueOf(defined);
    }
    case "NewExpression": {
      const [, name] = valueOf(node.callee)?.name.match(/^class (.*)/) ?? [];
      return name ? { name, origin: node } : undefined;
    }
    case "CallExpression":
      return resultOf(node);
    case "ConditionalExpression":
      return agreed([node.consequent, node.alternate]);
    case "LogicalExpression":
      return agreed([node.left, node.right]);
  }
  return undefined;
}

function exportNamed(name: string): Value | undefined {
  if (TYPES.has(name)) return { name: `class ${name}` };
  return signatureNamed(name) ? { name } : undefined;
}

function memberOf(object?: Value, key?: string): Value | undefined {
  if (!object || object.name === "StateValue") return object;
  if (object.name === NAMESPACE) return key ? exportNamed(key) : undefined;
  const name = lineage(object.name)
    .flatMap((type) => [`${type}.${key}`, `${type}.*`])
    .find((member) => SIGNATURES.has(member));
  if (!name) return undefined;
  const { isProperty, gives } = SIGNATURES.get(name)!;
  return { name: isProperty ? gives! : name, origin: object.origin };
}

/** The value that all these expressions have, leaving out the nullish ones. */
function agreed(nodes: Node[], read = valueOf): Value | undefined {
  const [first, ...rest] = nodes.filter((it) => !isNullish(it)).map(read);
  if (!first || rest.some((it) => it?.name !== first.name)) return undefined;
  return rest.length > 0 ? { name: first.name } : first;
}

function annotated(annotation: Node | undefined): Value | undefined {
  const name = typeNamedBy(annotation);
  return name && TYPES.has(name) ? { name } : undefined;
}

const valueOfBinding = cached<Binding, Value | undefined>((binding, assume) => {
  const { id, writes } = binding;
  const assigned = writes.map((target) =>
    target.parent.type === "AssignmentExpression"
      ? target.parent.right
      : target.parent
  );
  const { type, init } = id.parent;
  const startsEmpty = type === "VariableDeclarator" &&
    (init ? isNullish(init) : assigned.length > 0);
  let value = startsEmpty ? agreed(assigned) : valueOfPattern(id);
  if (value && !startsEmpty && assigned.length > 0) {
    // The first value is assumed meanwhile, for `rows = rows.pipe(…)`.
    assume(value = { name: value.name });
    if (agreed(assigned)?.name !== value.name) value = undefined;
  }
  return value ?? annotated(id.typeAnnotation);
});

/** The value that a declaration or a parameter gives to a name or a pattern. */
function valueOfPattern(pattern: Node): Value | undefined {
  const value = valueGivenTo(pattern);
  if (value) return value;
  const declared = annotated(pattern.typeAnnotation);
  const owner = pattern.parent.type === "AssignmentPattern"
    ? pattern.parent.parent
    : pattern.parent;
  return declared && isFunction(owner)
    ? { ...declared, origin: owner }
    : declared;
}

function valueGivenTo(pattern: Node): Value | undefined {
  const { parent } = pattern;
  if (isFunction(parent)) {
    const index = paramsOf(parent).indexOf(pattern);
    const call = callTaking(parent);
    if (index === 0 && call?.callee.object && calleeName(call) === "forEach") {
      return inState(call.callee.object);
    }
    const slot = index < 0 ? undefined : slotOf(parent);
    const name = slot?.params[index];
    if (!name) return undefined;
    const isState = name === "StateValue";
    return {
      name,
      origin: isState ? valueOf(slot.call.callee)?.origin : parent,
    };
  }
  switch (parent.type) {
    case "VariableDeclarator": {
      if (parent.init) return valueOf(parent.init);
      const loop = parent.parent.parent;
      return loop.type === "ForOfStatement" ? inState(loop.right) : undefined;
    }
    case "AssignmentPattern":
      return valueOfPattern(parent);
    case "Property":
      return memberOf(valueOfPattern(parent.parent), keyOf(parent));
    case "RestElement": {
      if (parent.parent.type !== "ObjectPattern") return undefined;
      const whole = valueOfPattern(parent.parent);
      return lineage(whole?.name).includes("Context") ? whole : undefined;
    }
  }
  return undefined;
}

function inState(node: Node): Value | undefined {
  return isA(node, "StateValue") ? valueOf(node) : undefined;
}

const valueOfField = cached(({ assigned, annotation }: Field) =>
  agreed(assigned) ?? annotated(annotation)
);

const valueReturnedBy = cached((fn: Node) =>
  agreed(returnsOf(fn)) ?? annotated(fn.returnType)
);

function resultOf(call: Node): Value | undefined {
  const { callee } = call;
  const method = callee.type === "MemberExpression" ? calleeName(call) : "";
  if (method === "pipe") return resultOfPipe(call);
  if (ITEM_GETTERS.has(method) && inState(callee)) return valueOf(callee);
  const name = signatureOf(call)?.gives;
  if (name) return { name, origin: call };
  const fn = resolve(callee);
  if (!isFunction(fn) || fn.async || fn.generator) return undefined;
  return valueReturnedBy(fn);
}

function resultOfPipe(call: Node): Value | undefined {
  const source = call.callee.object;
  const steps = call.arguments.map((step) =>
    isA(step, "Operator") ? "Flow" : signatureOf(resolve(step))?.pipes
  );
  if (steps.length === 0) return valueOf(source);
  const isOurs = steps.some(Boolean) || isA(source, "Flow");
  return isOurs
    ? { name: steps.at(-1) ?? "MaybeFlow", origin: call }
    : undefined;
}

/** Where a function is given to the library as a callback, if it is. */
export const slotOf: (fn: Node) => Slot | undefined = cached((fn) => {
  for (const use of usesOf(fn)) {
    const slot = slotOfUse(use);
    if (slot) return slot;
  }
  return undefined;
});

/** The same for one place where the function is used. */
export function slotOfUse(use: Node): Slot | undefined {
  return slotAt(use, [""]) ?? slotInCollection(use);
}

function slotAt(argument: Node, paths: string[]): Slot | undefined {
  const call = callTaking(argument);
  const signature = call && signatureOf(call);
  if (!call || !signature?.callbacks) return undefined;
  const index = call.arguments.indexOf(argument);
  const before = call.arguments.slice(0, index);
  if (before.some(({ type }) => type === "SpreadElement")) return undefined;
  const params = paths
    .map((path) => signature.callbacks?.[index + path])
    .find(Boolean);
  return params && { call, name: nameOfCall(call), signature, params };
}

function slotInCollection(item: Node): Slot | undefined {
  const { parent } = item;
  const isProperty = parent.type === "Property" && parent.value === item;
  const collection = isProperty ? parent.parent : arrayHolding(item);
  const paths = isProperty ? [".*", `.${keyOf(parent)}`] : [".*"];
  return collection && usesOf(collection)
    .map((use) => use.parent.type === "SpreadElement" ? use.parent.parent : use)
    .map((use) => slotAt(use, paths))
    .find(Boolean);
}

/** The array in `[item]` or in `list.map(() => item)`. */
function arrayHolding(item: Node): Node | undefined {
  if (item.parent.type === "ArrayExpression") return item.parent;
  const fn = functionReturning(item);
  const call = fn && callTaking(fn);
  return call && calleeName(call) === "map" ? call : undefined;
}
