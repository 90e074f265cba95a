/** Which parts of a loop are skipped in a turn whose wait throws a cancellation. */
import { type Binding, bindingOf, isWritten, resolve } from "./_bindings.ts";
import { cached } from "./_cache.ts";
import {
  ancestors,
  contains,
  descendants,
  functionAround,
  isFunction,
  isUndefined,
  keyOf,
  type Node,
  paramsOf,
  returnsOf,
} from "./_tree.ts";

/** Some code, and the `catch` clause or `.catch` callback for its errors. */
export interface Guard {
  readonly tried: Node;
  readonly handler: Node;
  /** Where the handler is named, if it is defined elsewhere. Otherwise the handler. */
  readonly place: Node;
}

/** A turn of `loop` in which `wait` throws a cancellation, and `guard` catches it. */
export interface Turn {
  readonly loop: Node;
  readonly guard: Guard;
  readonly wait: Node;
  /** The parameter that has the error, while a function that tests it is read. */
  readonly error?: Node;
  /** The variables and functions that are being read, to end a circle. */
  readonly seen?: Node[];
  /** How many more statements and expressions may be read for this turn. */
  readonly budget: { left: number };
}

/**
 * Each `catch` has its own turn, so reading all of a huge loop for each would
 * take quadratic time. Past this many steps, the rest counts as unknown.
 */
const MAX_STEPS = 300;

export function turnOf(loop: Node, guard: Guard, wait: Node): Turn {
  return { loop, guard, wait, budget: { left: MAX_STEPS } };
}

/** Counts a step, and tells whether there was none left. */
function isSpent({ budget }: Turn): boolean {
  return --budget.left < 0;
}

/** The value of an expression, or `undefined` if the text does not show it. */
type Known = { readonly value: unknown } | undefined;

/** Classes that the abort error of the platform or of a client may extend. */
const ABORT_CLASSES =
  /abort|cancel|^(Object|DOMException|(Anthropic|API|Axios|OpenAI|Request|Undici)?Error)$/i;
/** What the `name` or the `code` of an abort error may be. */
const ABORT_NAMES = /abort|cancel|^Error$/i;
/** Properties of an error that tell of a response, so an abort error has none. */
const RESPONSE_KEYS = /^(response|retryAfter\w*|status|statusCode)$/;

/** Whether this part of the loop surely does not run in that turn. */
export function isSkipped(node: Node, turn: Turn): boolean {
  return !isSpent(turn) && [node, ...ancestors(node)]
    .filter((it) => it !== turn.loop && contains(turn.loop, it))
    .some((it) => isBranchNotTaken(it, turn) || followsContinue(it, turn));
}

/**
 * Whether every test on the way to this statement surely leads to it in that
 * turn. With no steps left to find out, it is taken to be so.
 */
export function isTaken(statement: Node, turn: Turn): boolean {
  if (isSpent(turn)) return true;
  return !isSkipped(statement, turn) && [statement, ...ancestors(statement)]
    .filter((it) => it !== turn.loop.body && contains(turn.loop.body, it))
    .every((it) =>
      it.parent.type === "BlockStatement" ||
      (it.parent.type === "IfStatement" && branchTaken(it.parent, turn) === it)
    );
}

function isBranchNotTaken(node: Node, turn: Turn): boolean {
  const { test, consequent, alternate, left, right, operator } = node.parent;
  if (test && node === consequent) return truthOf(test, turn) === false;
  if (test && node === alternate) return truthOf(test, turn) === true;
  if (node !== right) return false;
  return (operator === "&&" && truthOf(left, turn) === false) ||
    (operator === "||" && truthOf(left, turn) === true);
}

/** The statements of a block that may continue the loop, other than a `try`. */
const continuersIn = cached((block: Node) =>
  block.children.filter((statement) =>
    statement.type !== "TryStatement" &&
    descendants(statement).some(({ type }) => type === "ContinueStatement")
  )
);

function followsContinue({ parent, index }: Node, turn: Turn): boolean {
  return parent.type === "BlockStatement" &&
    continuesBefore(parent, index, turn);
}

function continuesBefore(block: Node, end: number, turn: Turn): boolean {
  const guarded = turn.guard.tried.parent;
  const isEarlier = guarded.parent === block && guarded.index < end;
  if (isEarlier && continues(guarded, turn)) return true;
  for (const statement of continuersIn(block)) {
    if (statement.index >= end || isSpent(turn)) break;
    if (continues(statement, turn)) return true;
  }
  return false;
}

function continues(statement: Node | undefined, turn: Turn): boolean {
  switch (statement?.type) {
    case "ContinueStatement":
      return true;
    case "BlockStatement":
      return continuesBefore(statement, Infinity, turn);
    case "TryStatement":
      return statement.block === turn.guard.tried &&
        continues(turn.guard.handler.body, turn);
    case "IfStatement":
      return continues(branchTaken(statement, turn), turn);
  }
  return false;
}

function branchTaken(choice: Node, turn: Turn): Node | undefined {
  const truth = truthOf(choice.test!, turn);
  if (truth === undefined) return undefined;
  return truth ? choice.consequent : choice.alternate;
}

function truthOf(node: Node, turn: Turn): boolean | undefined {
  if (node.operator === "&&" || node.operator === "||") {
    // One side can decide it, even if the other is unknown.
    const decisive = node.operator === "||";
    const sides = [node.left, node.right].map((it) => truthOf(it, turn));
    if (sides.includes(decisive)) return decisive;
    return sides.includes(undefined) ? undefined : !decisive;
  }
  const known = evaluate(node, turn);
  return known && Boolean(known.value);
}

function evaluate(node: Node | undefined, turn: Turn): Known {
  if (isSpent(turn)) return undefined;
  switch (node?.type) {
    case "Literal":
      return { value: node.literal };
    case "Identifier":
      if (isUndefined(node)) return { value: undefined };
      return evaluateVariable(bindingOf(node), turn);
    case "MemberExpression": {
      const isMissing = isError(node.object, turn)
        ? RESPONSE_KEYS.test(keyOf(node) ?? "")
        : isKnownNullish(evaluate(node.object, turn));
      return isMissing ? { value: undefined } : undefined;
    }
    case "UnaryExpression": {
      const truth = node.operator === "!"
        ? truthOf(node.argument, turn)
        : undefined;
      return truth === undefined ? undefined : { value: !truth };
    }
    case "ConditionalExpression":
      return evaluate(branchTaken(node, turn), turn);
    case "BinaryExpression":
      return compare(node, turn);
    case "CallExpression":
      return evaluatePredicate(node, turn);
    case "AwaitExpression":
      return evaluateFallback(node.argument, turn);
  }
  return undefined;
}

function isKnownNullish(known: Known): boolean {
  return known !== undefined && (known.value ?? null) === null;
}

/** Whether this is the caught error, and nothing has changed it. */
function isError(node: Node, { guard: { handler }, error }: Turn): boolean {
  const binding = bindingOf(node);
  return binding !== undefined &&
    binding.id === (error ?? handler.param ?? handler.params?.[0]) &&
    !isChanged(binding);
}

const isChanged = cached(({ reads, writes }: Binding) =>
  writes.length > 0 ||
  reads.some(({ parent }) => parent.object && isWritten(parent))
);

function compare({ left, operator, right }: Node, turn: Turn): Known {
  if (operator === "instanceof") {
    const name = right.name ?? keyOf(right);
    const isOther = isError(left, turn) && name && !ABORT_CLASSES.test(name);
    return isOther ? { value: false } : undefined;
  }
  const isEquality = /^[=!]==?$/.test(operator);
  const isNegated = operator.startsWith("!");
  if (isEquality && left.object && isError(left.object, turn)) {
    const namesOther = /^(name|code)$/.test(keyOf(left) ?? "") &&
      typeof right.literal === "string" && !ABORT_NAMES.test(right.literal);
    if (namesOther) return { value: isNegated };
  }
  const [a, b] = [evaluate(left, turn), evaluate(right, turn)];
  if (!a || !b) return undefined;
  if (isEquality) {
    const isStrict = operator.length === 3;
    const isEqual = isStrict ? a.value === b.value : a.value == b.value;
    return { value: isEqual !== isNegated };
  }
  const [x, y] = [Number(a.value), Number(b.value)];
  const value =
    { "<": x < y, "<=": x <= y, ">": x > y, ">=": x >= y }[operator];
  return value === undefined ? undefined : { value };
}

/** A variable of the turn keeps its first value, if no assignment to it runs. */
function evaluateVariable(binding: Binding | undefined, turn: Turn): Known {
  const { loop, guard, wait, seen = [] } = turn;
  if (!binding || seen.includes(binding.id)) return undefined;
  const { id, writes } = binding;
  const declaration = id.parent.parent;
  const isOfTurn = id.parent.id === id && contains(loop.body, id) &&
    /^(let|const)$/.test(declaration.kind) &&
    declaration.parent.type === "BlockStatement";
  if (!isOfTurn) return undefined;
  const inner = { ...turn, seen: [...seen, id] };
  const isUnchanged = writes.every((write) =>
    functionAround(write) === functionAround(loop) &&
    (contains(guard.tried, write)
      ? write.parent.range[1] >= wait.range[1]
      : isSkipped(write, inner))
  );
  if (!isUnchanged) return undefined;
  const { init } = id.parent;
  return init ? evaluate(init, inner) : { value: undefined };
}

/** A call such as `isBusy(error)`, of a function that is one expression. */
function evaluatePredicate(call: Node, turn: Turn): Known {
  const { seen = [] } = turn;
  const fn = resolve(call.callee);
  const [argument] = call.arguments;
  if (!isFunction(fn) || fn.async || seen.includes(fn)) return undefined;
  if (!argument || !isError(argument, turn)) return undefined;
  const [error] = paramsOf(fn);
  const result = onlyResultOf(fn);
  const truth = error && result &&
    truthOf(result, { ...turn, error, seen: [...seen, fn] });
  return truth === undefined ? undefined : { value: truth };
}

/** The result of `wait.catch(() => null)`. */
function evaluateFallback(promise: Node, turn: Turn): Known {
  const { tried, handler } = turn.guard;
  if (promise.callee?.object !== tried || !isFunction(handler)) {
    return undefined;
  }
  return returnsOf(handler).length === 0
    ? { value: undefined }
    : evaluate(onlyResultOf(handler), turn);
}

function onlyResultOf({ body }: Node): Node | undefined {
  if (body.type !== "BlockStatement") return body;
  const [first] = body.children;
  return first?.type === "ReturnStatement" ? first.argument : undefined;
}
