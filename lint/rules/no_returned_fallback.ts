import { bindingOf, resolve } from "../_bindings.ts";
import { cached } from "../_cache.ts";
import type { Rule } from "../_rule.ts";
import {
  calleeName,
  contains,
  descendants,
  functionAround,
  isCall,
  isFunction,
  isStaticCall,
  isUndefined,
  isVoid,
  type Node,
  returnsOf,
  statementBeside,
} from "../_tree.ts";
import { isA, nameOfCall, signatureOf, slotOf, valueOf } from "../_values.ts";

export const noReturnedFallback: Rule = {
  description: "Disallow returning a fallback from a `catchError` handler",
  check(node) {
    const { parent } = node;
    const isReturned = parent?.type === "ReturnStatement" ||
      (parent?.type === "ArrowFunctionExpression" && parent.body === node);
    const handler = isReturned ? functionAround(node) : undefined;
    if (!handler || slotOf(handler)?.name !== "catchError") return;
    if (!isFallback(node, handler) || followsEmit(parent)) return;
    const cure = isA(node, "Flow")
      ? "(error, { emitAll }) => emitAll(fallback)"
      : "(error, { emit }) => emit(fallback)";
    return {
      node,
      message: "`catchError` does not emit what its handler returns, so the " +
        `flow will end without this fallback. Write \`${cure}\`.`,
    };
  },
};

/** Whether the statement before this one emits, so that the flow has its fallback. */
function followsEmit(statement: Node): boolean {
  const previous = statementBeside(statement, -1);
  return previous?.type === "ExpressionStatement" &&
    descendants(previous).some((it) => /^Emitter\.emit/.test(nameOfCall(it)));
}

/** Whether an expression is there for its value, and not for an effect. */
function isFallback(node: Node, handler: Node): boolean {
  switch (node.type) {
    case "Literal":
    case "TemplateLiteral":
    case "ArrayExpression":
    case "ObjectExpression":
    case "BinaryExpression":
      return true;
    case "UnaryExpression":
      return !isVoid(node) && node.operator !== "delete";
    case "NewExpression":
      return calleeName(node) !== "Promise";
    case "ConditionalExpression":
      // In `isFatal ? fail() : null`, the `null` only fills the branch.
      return [node.consequent, node.alternate]
        .some((it) => it.literal !== null && isFallback(it, handler));
    case "LogicalExpression":
      return isFallback(node.right, handler);
    case "SequenceExpression":
      return isFallback(node.children.at(-1)!, handler);
    case "CallExpression":
      if (isStaticCall(node, "Promise", "resolve")) {
        return node.arguments.some((it) => isFallback(it, handler));
      }
      return (isA(node, "Flow") && !isA(node, "MaybeFlow")) ||
        onlyMakesData(resolve(node.callee));
    case "Identifier":
    case "MemberExpression":
      return !isUndefined(node) && !mayBePromise(node, handler);
  }
  return false;
}

/** Whether this is a function that does nothing but return a literal. */
const onlyMakesData = cached((fn: Node): boolean => {
  if (!isFunction(fn)) return false;
  const [result] = returnsOf(fn);
  return /^(Literal|ArrayExpression|ObjectExpression)$/.test(result?.type) &&
    !descendants(fn.body).some((it) =>
      isCall(it) || it.type === "AssignmentExpression"
    );
});

/** Whether a variable may hold work for the handler to wait for. */
function mayBePromise(variable: Node, handler: Node): boolean {
  const binding = bindingOf(variable);
  const type = binding?.id.typeAnnotation?.typeAnnotation;
  if (type?.typeName?.name === "Promise" || binding?.writes.length) return true;
  const value = resolve(variable);
  const name = value.name ?? value.property?.name ?? "";
  if (/(promise|done|ready|closed|finished)$/i.test(name)) return true;
  if (value.type === "NewExpression") return calleeName(value) === "Promise";
  if (!isCall(value) || isA(value, "Flow")) return false;
  const fn = resolve(value.callee);
  return contains(handler, value) || (isFunction(fn) && fn.async) ||
    signatureOf(value)?.options !== undefined ||
    valueOf(value)?.name === "Promise";
}
