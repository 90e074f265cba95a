import { resolve } from "../_bindings.ts";
import { callerAt, callerOf } from "../_listeners.ts";
import type { Problem, Rule } from "../_rule.ts";
import {
  calleeName,
  contains,
  functionAround,
  functionReturning,
  isCall,
  isDiscarded,
  isFunction,
  isStaticCall,
  isVoid,
  methodCallOn,
  type Node,
  outermost,
  returnsOf,
} from "../_tree.ts";
import { nameOfCall, valueOf } from "../_values.ts";

const HARM = "so the flow will fail when the next value or the end of the " +
  "block comes before the collector is done.";

const CURES = {
  loop: "Await each one in a `for…of` loop.",
  events: "Use `callbackFlow` or `fromEvent` for values that come as events.",
  event: "Await the event in the block and then emit, or use `callbackFlow`.",
};

export const awaitEmit: Rule = {
  description: "Require that each `emit` is awaited",
  check(node) {
    if (
      isCall(node) && isDiscarded(node) && returnsEmit(resolve(node.callee))
    ) {
      const name = `\`${calleeName(node)}\``;
      return {
        node,
        message:
          `${name} emits and is not awaited, ${HARM} Put \`await\` before it.`,
      };
    }
    const emit = valueOf(isCall(node) ? node.callee : node);
    if (!emit?.name.startsWith("Emitter.emit")) return;
    const name = `\`${emit.name.slice("Emitter.".length)}\``;
    if (isCall(node)) return checkCall(node, name, emit.origin);
    const caller = callerAt(node);
    return caller && {
      node,
      message: `${name} is passed to code that does not await it, ${HARM} ` +
        CURES[caller],
    };
  },
};

/** Whether this is a function like `(row) => emit(parse(row))`. */
function returnsEmit(fn: Node): boolean {
  return isFunction(fn) &&
    returnsOf(fn).some((it) => nameOfCall(it).startsWith("Emitter.emit"));
}

function checkCall(
  call: Node,
  name: string,
  block: Node | undefined,
): Problem | undefined {
  const fn = functionAround(call);
  const isInner = fn && block && fn !== block && contains(block, fn);
  const caller = isInner ? callerOf(fn) : undefined;
  const next = methodCallOn(call);
  // In an inner function, `then(resolve)` may settle a promise that is awaited.
  const chains = isInner ? /^catch$/ : /^(then|catch|finally)$/;
  const promise = next && chains.test(calleeName(next)) ? next : call;
  const isDropped = isDiscarded(promise) || isVoid(outermost(promise).parent);
  // After a single event, the block may wait for the callback in its own way.
  if (caller && (caller !== "event" || isDropped || functionReturning(call))) {
    return {
      node: call,
      message: `${name} is in a callback that nothing awaits, ${HARM} ` +
        CURES[caller],
    };
  }
  if (!isDropped && !followsAnotherEmit(call)) return undefined;
  return {
    node: call,
    message: `${name} is not awaited, ${HARM} Put \`await\` before it.`,
  };
}

/** Whether it is the second in `Promise.all([emit(a), emit(b)])`. */
function followsAnotherEmit(call: Node): boolean {
  const { parent } = call;
  if (parent.type !== "ArrayExpression") return false;
  if (!isStaticCall(parent.parent, "Promise", "all", "allSettled")) {
    return false;
  }
  const emit = valueOf(call.callee);
  return parent.children.slice(0, parent.children.indexOf(call))
    .map((item) => isCall(item) ? valueOf(item.callee) : undefined)
    .some((it) => it?.name === emit?.name && it?.origin === emit?.origin);
}
