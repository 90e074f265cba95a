/**
 * The syntax tree that the rules read. It is a copy of the linter's, as the
 * linters differ in how their trees are walked and where they put wrappers.
 */
import { cached } from "./_cache.ts";

/** An ESTree node. Which fields it really has depends on its `type`. */
export interface Node {
  readonly type: string;
  readonly range: [start: number, end: number];
  /** The range with the wrappers that the copy leaves out, such as `as T`. */
  outerRange: [start: number, end: number];
  /** The linter's node, for reports. */
  readonly original: object;
  /** Only the program has none. */
  readonly parent: Node;
  /** In the order of the text. */
  readonly children: Node[];
  /** Its place among the children of its parent. */
  index: number;

  readonly name: string;
  readonly kind: string;
  readonly operator: string;
  /** The value of a `Literal`, as `value` is a node everywhere else. */
  readonly literal?: unknown;
  readonly async: boolean;
  readonly await: boolean;
  readonly computed: boolean;
  readonly generator: boolean;

  readonly argument: Node;
  readonly block: Node;
  /** Of a block or a class, read `children` instead. */
  readonly body: Node;
  readonly callee: Node;
  readonly consequent: Node;
  readonly alternate: Node;
  readonly imported: Node;
  readonly key: Node;
  readonly left: Node;
  readonly local: Node;
  readonly object: Node;
  readonly property: Node;
  readonly right: Node;
  readonly source: Node;
  readonly typeName: Node;
  readonly value: Node;
  readonly finalizer?: Node;
  readonly id?: Node;
  readonly init?: Node;
  readonly label?: Node;
  readonly param?: Node;
  readonly returnType?: Node;
  readonly test?: Node;
  readonly typeAnnotation?: Node;
  readonly typeArguments?: Node;

  readonly arguments: Node[];
  readonly params: Node[];
  readonly properties: Node[];
}

type Fields = Record<string, unknown>;

/** These change nothing about the value inside them. */
const WRAPPERS = new Set([
  "ChainExpression",
  "ParenthesizedExpression",
  "TSAsExpression",
  "TSInstantiationExpression",
  "TSNonNullExpression",
  "TSSatisfiesExpression",
  "TSTypeAssertion",
]);

const NOT_COPIED = new Set(["parent", "loc", "range", "tokens", "comments"]);

function isNode(value: unknown): value is Fields {
  return typeof (value as Fields | null | undefined)?.type === "string";
}

export function copyTree(original: object, parent?: Node): Node {
  const fields = original as Fields;
  const range = fields.range as Node["range"];
  if (WRAPPERS.has(fields.type as string)) {
    const inner = copyTree(fields.expression as Fields, parent);
    inner.outerRange = range;
    return inner;
  }
  const copy: Fields = {};
  const node = copy as unknown as Node;
  const children: Node[] = [];
  const copyField = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(copyField);
    if (!isNode(value)) return value ?? undefined;
    const child = copyTree(value, node);
    children.push(child);
    return child;
  };
  // In `deno lint` the fields are getters of the prototype.
  for (const key in fields) {
    const value = NOT_COPIED.has(key) ? undefined : fields[key];
    if (value !== undefined) copy[key] = copyField(value);
  }
  if (fields.type === "Literal") copy.literal = fields.value;
  children.sort((a, b) => a.range[0] - b.range[0]);
  children.forEach((child, index) => child.index = index);
  Object.assign(copy, { range, outerRange: range, original, parent, children });
  return node;
}

/** The node and all below it, but for what is below a node that `stops`. */
export function descendants(
  root: Node,
  stops?: (node: Node) => boolean,
): Node[] {
  const found: Node[] = [];
  const visit = (node: Node): void => {
    found.push(node);
    if (!stops?.(node)) node.children.forEach(visit);
  };
  visit(root);
  return found;
}

/** The nodes that run as part of this one, so not those of inner functions. */
export function ownNodes(node: Node): Node[] {
  return descendants(node, (it) => it !== node && isFunction(it));
}

/** The nodes above this one, nearest first. */
export function ancestors(node: Node): Node[] {
  const found: Node[] = [];
  for (let at = node.parent; at; at = at.parent) found.push(at);
  return found;
}

/** The statement that is `offset` places after this one in its block. */
export function statementBeside(
  { parent, index }: Node,
  offset: number,
): Node | undefined {
  const isInList = /^(Program|BlockStatement|SwitchCase)$/.test(parent.type);
  return isInList ? parent.children[index + offset] : undefined;
}

export function programOf(node: Node): Node {
  return ancestors(node).at(-1) ?? node;
}

export function contains(outer: Node, inner: Node): boolean {
  return outer === inner || ancestors(inner).includes(outer);
}

export function isFunction({ type }: Node): boolean {
  return type === "ArrowFunctionExpression" || type === "FunctionExpression" ||
    type === "FunctionDeclaration";
}

export function isCall(node: Node | undefined): boolean {
  return node?.type === "CallExpression";
}

export function isLoop({ type }: Node): boolean {
  return /^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(type);
}

export function isUndefined(node: Node): boolean {
  return node.type === "Identifier" && node.name === "undefined";
}

export function isNullish(node: Node): boolean {
  return isUndefined(node) || node.literal === null;
}

export function isVoid(node: Node): boolean {
  return node.type === "UnaryExpression" && node.operator === "void";
}

export function functionAround(node: Node): Node | undefined {
  return ancestors(node).find(isFunction);
}

/** The nearest loop around a node, within its own function. */
export function loopAround(node: Node): Node | undefined {
  const found = ancestors(node).find((it) => isLoop(it) || isFunction(it));
  return found && isLoop(found) ? found : undefined;
}

/** The parameters that take arguments, so not TypeScript's `this`. */
export function paramsOf(fn: Node): Node[] {
  return fn.params.filter((param) => param.name !== "this");
}

/** The expressions that a function returns. */
export const returnsOf: (fn: Node) => Node[] = cached((fn) => {
  if (fn.body.type !== "BlockStatement") return [fn.body];
  return descendants(fn.body, isFunction)
    .filter((node) => node.type === "ReturnStatement" && node.argument)
    .map((statement) => statement.argument);
});

/** The name of a property or a member, if the text gives it. */
export function keyOf(node: Node): string | undefined {
  const key = node.type === "MemberExpression" ? node.property : node.key;
  if (!key) return undefined;
  if (key.type === "Literal") return String(key.literal);
  if (node.computed) return undefined;
  return key.type === "PrivateIdentifier" ? `#${key.name}` : key.name;
}

/** The last name of what is called: `f` in `f()` and in `a.f()`. */
export function calleeName({ callee }: Node): string {
  return (callee.type === "Identifier" ? callee.name : keyOf(callee)) ?? "";
}

/** The call that has this node as an argument. */
export function callTaking(node: Node): Node | undefined {
  return node.parent.arguments?.includes(node) ? node.parent : undefined;
}

/** The call of a method of this node: `node.method()`. */
export function methodCallOn(node: Node): Node | undefined {
  const { parent } = node;
  return parent.object === node && parent.parent.callee === parent
    ? parent.parent
    : undefined;
}

/** Whether a call is one of `object.method()`, for one of these methods. */
export function isStaticCall(
  node: Node | undefined,
  object: string,
  ...methods: string[]
): boolean {
  return node !== undefined && isCall(node) &&
    node.callee.object?.name === object && methods.includes(calleeName(node));
}

/** The outermost expression that may have this one's value, as `a && it` may. */
export function outermost(node: Node): Node {
  const { parent } = node;
  const passesOn = parent.type === "ConditionalExpression"
    ? parent.test !== node
    : parent.type === "LogicalExpression"
    ? parent.right === node
    : parent.type === "SequenceExpression" && parent.children.at(-1) === node;
  return passesOn ? outermost(parent) : node;
}

/** Whether the value of an expression is thrown away where it stands. */
export function isDiscarded(node: Node): boolean {
  const { type } = outermost(node).parent;
  return type === "ExpressionStatement" || type === "SequenceExpression";
}

/** The function that returns this expression. */
export function functionReturning(node: Node): Node | undefined {
  const outer = outermost(node);
  const { parent } = outer;
  if (parent.type === "ReturnStatement") return functionAround(parent);
  return isFunction(parent) && parent.body === outer ? parent : undefined;
}
