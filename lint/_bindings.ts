/** Which variable each name refers to. `deno lint` has no scope manager. */
import { cached, groupBy } from "./_cache.ts";
import { ancestors, isFunction, isLoop, keyOf, type Node } from "./_tree.ts";

export interface Binding {
  /** The name in the declaration. */
  readonly id: Node;
  /** Each use that does not assign to it. */
  readonly reads: Node[];
  /** Each use that does. */
  readonly writes: Node[];
}

const scopes = new WeakMap<Node, Map<string, Binding>>();

function holdsVars(node: Node): boolean {
  return isFunction(node) ||
    /^(Program|StaticBlock|TSModuleBlock)$/.test(node.type);
}

function holdsLets(node: Node): boolean {
  return holdsVars(node) || isLoop(node) ||
    /^(Block|Switch)Statement$/.test(node.type);
}

/** The whole pattern that a name is part of, or else the name. */
export function patternAround(node: Node): Node {
  const { parent } = node;
  const isPart = parent.type === "Property"
    ? parent.value === node && parent.parent.type === "ObjectPattern"
    : parent.type === "AssignmentPattern"
    ? parent.left === node
    : /^(ObjectPattern|ArrayPattern|RestElement|TSParameterProperty)$/
      .test(parent.type);
  return isPart ? patternAround(parent) : node;
}

/** The scope in which this name declares a variable, if it does. */
function scopeDeclaring(id: Node): Node | undefined {
  const pattern = patternAround(id);
  const { parent } = pattern;
  if (parent.params?.includes(pattern) || parent.param === pattern) {
    return parent;
  }
  if (parent.local === id && parent.type.startsWith("Import")) {
    return ancestors(id).find(holdsVars);
  }
  if (parent.id !== pattern) return undefined;
  if (/^(Function|Class)Expression$/.test(parent.type)) return parent;
  // The names of types and of enum members are not variables.
  if (/^TS(TypeAlias|Interface|EnumMember)/.test(parent.type)) return undefined;
  const isVar = parent.parent.kind === "var";
  return ancestors(parent).find(isVar ? holdsVars : holdsLets);
}

function isReference(id: Node): boolean {
  const { parent } = id;
  if (parent.key === id || parent.property === id) return parent.computed;
  return parent.label !== id && parent.imported !== id;
}

/** Whether an assignment, `++` or the head of a loop writes to this node. */
export function isWritten(node: Node): boolean {
  const target = patternAround(node);
  const { type, left } = target.parent;
  return type === "UpdateExpression" ||
    (left === target && /^(AssignmentExpression|For..Statement)$/.test(type));
}

/** The variable that this name reads, if it does. */
export function bindingReadBy(node: Node): Binding | undefined {
  const binding = bindingOf(node);
  return binding && binding.id !== node && isReference(node) && !isWritten(node)
    ? binding
    : undefined;
}

/** Finds the variables among all the nodes of a file, and their uses. */
export function bind(nodes: Node[]): void {
  const uses: Node[] = [];
  for (const id of nodes.filter(({ type }) => type === "Identifier")) {
    const scope = scopeDeclaring(id);
    if (!scope) {
      if (isReference(id)) uses.push(id);
      continue;
    }
    const bindings = scopes.get(scope) ?? new Map<string, Binding>();
    scopes.set(scope, bindings);
    const earlier = bindings.get(id.name);
    if (earlier && earlier.id.parent.type !== "TSDeclareFunction") {
      earlier.writes.push(id);
    } else {
      bindings.set(id.name, { id, reads: [], writes: [] });
    }
  }
  for (const id of uses) {
    bindingOf(id)?.[isWritten(id) ? "writes" : "reads"].push(id);
  }
}

/** The variable that `name` means at this place. */
export function lookUp(name: string, place: Node): Binding | undefined {
  for (let scope = place; scope; scope = scope.parent) {
    const binding = scopes.get(scope)?.get(name);
    if (binding) return binding;
  }
  return undefined;
}

export function bindingOf(node: Node): Binding | undefined {
  if (node.type !== "Identifier") return undefined;
  // A parameter may have the name of its function.
  const isFunctionName = node.parent.type === "FunctionDeclaration" &&
    node.parent.id === node;
  return lookUp(node.name, isFunctionName ? node.parent.parent : node);
}

/** Whether the node is this name, and the file does not declare it. */
export function isGlobal(node: Node, name: string): boolean {
  return node.type === "Identifier" && node.name === name && !bindingOf(node);
}

const propertiesOf = cached((literal: Node) =>
  groupBy(
    literal.properties,
    (it) => it.kind === "init" ? keyOf(it) : undefined,
  )
);

/** The keys in each `variable.key = …`. */
const writtenKeysOf = cached(({ reads }: Binding) =>
  new Set(
    reads.map(({ parent }) => parent)
      .filter((it) => it.type === "MemberExpression" && isWritten(it))
      .map(keyOf),
  )
);

/** Follows constants, and properties of literals, to the expression behind. */
export const resolve: (node: Node) => Node = cached((node, assume) => {
  assume(node);
  if (node.type === "MemberExpression") {
    const object = resolve(node.object);
    const key = keyOf(node);
    const found = object.type === "ObjectExpression" && key !== undefined &&
      propertiesOf(object).get(key)?.at(-1);
    const variable = bindingOf(node.object);
    const isReplaced = variable && writtenKeysOf(variable).has(key);
    return found && !isReplaced ? resolve(found.value) : node;
  }
  const binding = bindingOf(node);
  if (!binding || binding.writes.length > 0) return node;
  const { parent } = binding.id;
  if (parent.id !== binding.id) return node;
  if (isFunction(parent)) return parent;
  return parent.init ? resolve(parent.init) : node;
});

/** The variable that a function or an expression is the only value of. */
export function constantHolding(node: Node): Binding | undefined {
  const id = node.type === "FunctionDeclaration"
    ? node.id
    : node.parent.init === node
    ? node.parent.id
    : undefined;
  const binding = id && bindingOf(id);
  return binding?.writes.length === 0 ? binding : undefined;
}

export function isExported({ id }: Binding): boolean {
  const { parent } = patternAround(id);
  const statement = isFunction(parent) ? parent : parent.parent;
  return statement.parent?.type.startsWith("Export") ?? false;
}

export function isHeldByExport(node: Node): boolean {
  const binding = constantHolding(node);
  return binding !== undefined && isExported(binding);
}

/** Where a value is used: where it stands, or where its constant is read. */
export const usesOf: (node: Node) => Node[] = cached((node) => {
  const { parent } = node;
  if (/^(Conditional|Logical)Expression$/.test(parent.type)) {
    return parent.test === node ? [] : usesOf(parent);
  }
  const binding = constantHolding(node);
  return binding ? [...new Set(binding.reads.flatMap(usesOf))] : [node];
}, []);
