/** Whether a `fetch` is unharmed by being given a signal. */
import { isAwaited } from "./_awaited.ts";
import {
  bindingOf,
  constantHolding,
  isExported,
  isGlobal,
  isHeldByExport,
  resolve,
  usesOf,
} from "./_bindings.ts";
import { cached } from "./_cache.ts";
import { optionOfCall } from "./_options.ts";
import {
  calleeName,
  callTaking,
  functionReturning,
  isCall,
  isDiscarded,
  isFunction,
  keyOf,
  methodCallOn,
  type Node,
} from "./_tree.ts";
import { slotOf } from "./_values.ts";

/** A new signal replaces that of a `Request`, and also governs the response's body. */
export function isPlainFetch(call: Node): boolean {
  const [input] = call.arguments;
  return input !== undefined && isUrl(input) && isResponseUsedUp(call);
}

const isUrl = cached((node: Node): boolean => {
  const value = resolve(node);
  switch (value.type) {
    case "Literal":
    case "TemplateLiteral":
    case "BinaryExpression":
      return true;
    case "ConditionalExpression":
      return isUrl(value.consequent) && isUrl(value.alternate);
    case "NewExpression":
      return isGlobal(value.callee, "URL") ||
        (isGlobal(value.callee, "Request") && hasNoSignal(value));
    case "CallExpression":
      return /^(String|toString|encodeURI)$/.test(calleeName(value));
  }
  const type = (bindingOf(node) ?? bindingOf(value))?.id.typeAnnotation
    ?.typeAnnotation;
  const members = type?.type === "TSUnionType" ? type.children : [type];
  return keyOf(value) === "href" ||
    members.every((it) =>
      it?.type === "TSStringKeyword" || it?.typeName?.name === "URL"
    );
}, false);

function hasNoSignal(request: Node): boolean {
  const [input] = request.arguments;
  return input !== undefined && isUrl(input) &&
    optionOfCall(request, 1, "signal") === undefined;
}

/**
 * A response that is emitted or stored may be read after the block's context
 * has aborted. The context of a callback that has returned never aborts.
 */
const isResponseUsedUp = cached((value: Node): boolean => {
  const { parent } = value;
  if (parent.type === "AwaitExpression") {
    const variable = constantHolding(parent);
    return !(variable && isExported(variable)) &&
      usesOf(parent).every(isResponseUsedUp);
  }
  const next = methodCallOn(value);
  if (next && calleeName(next) === "then") {
    const [reader] = next.arguments;
    if (!reader || !isFunction(reader)) return false;
    const [response] = reader.params;
    return !response ||
      (bindingOf(response)?.reads.every(isResponseUsedUp) ?? false);
  }
  if (next) return isAwaited(next) && isPartUsedUp(parent, next);
  if (parent.object === value) return isPartUsedUp(parent, parent);
  if (parent.type === "ArrayExpression") return isListUsedUp(parent);
  const fn = functionReturning(value);
  if (!fn) return isDiscarded(value);
  return slotOf(fn) !== undefined ||
    usesOf(fn).every(({ parent: call }) =>
        isCall(call) && calleeName(call) === "map" && isListUsedUp(call)
      ) && !isHeldByExport(fn);
}, false);

/** These members give the response again, or its body. */
function isPartUsedUp(member: Node, result: Node): boolean {
  return !/^(body|clone|catch|finally)$/.test(keyOf(member) ?? "body") ||
    isResponseUsedUp(result);
}

function isListUsedUp(list: Node): boolean {
  const all = callTaking(list);
  const result = all?.parent.type === "AwaitExpression" ? all.parent : all;
  const fn = result && functionReturning(result);
  return !!result && (isDiscarded(result) || (!!fn && !!slotOf(fn)));
}
