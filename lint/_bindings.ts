/** Which variable each name refers to. `deno lint` has no scope manager. */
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

/** Follows constants, and properties of literals, to the expression behind. */
export function resolve(node: Node, seen: Set<Node> = new Set()): Node {
  if (seen.has(node)) return node;
  seen.add(node);
  if (node.type === "MemberExpression") {
    const object = resolve(node.object, seen);
    const key = keyOf(node);
    const found = object.type === "ObjectExpression" && key !== undefined &&
      object.properties.find((it) => it.kind === "init" && keyOf(it) === key);
    const isReplaced = bindingOf(node.object)?.reads.some(({ parent }) =>
      parent.type === "MemberExpression" && keyOf(parent) === key &&
      isWritten(parent)
    );
    return found && !isReplaced ? resolve(found.value, seen) : node;
  }
  const binding = bindingOf(node);
  if (!binding || binding.writes.length > 0) return node;
  const { parent } = binding.id;
  if (parent.id !== binding.id) return node;
  if (isFunction(parent)) return parent;
  return parent.init ? resolve(parent.init, seen) : node;
}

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

/** Where a value is used: where it stands, or where its constant is read. */
export function usesOf(node: Node, seen: Set<Node> = new Set()): Node[] {
  if (seen.has(node)) return [];
  seen.add(node);
  const { parent } = node;
  if (/^(Conditional|Logical)Expression$/.test(parent.type)) {
    return parent.test === node ? [] : usesOf(parent, seen);
  }
  const binding = constantHolding(node);
  return binding ? binding.reads.flatMap((id) => usesOf(id, seen)) : [node];
}
