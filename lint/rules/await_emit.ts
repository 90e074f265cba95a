import { resolve } from "../_bindings.ts";
import { cached } from "../_cache.ts";
import {
  emitIn,
  isEmit,
  mayFollowFailedEmit,
  overlapsEarlierItem,
} from "../_emits.ts";
import { callerAt, callerOf } from "../_listeners.ts";
import { numberOf, optionOfCall } from "../_options.ts";
import type { Problem, Rule } from "../_rule.ts";
import {
  calleeName,
  contains,
  functionAround,
  functionReturning,
  isCall,
  isDiscarded,
  isFunction,
  isVoid,
  methodCallOn,
  type Node,
  outermost,
  returnsOf,
} from "../_tree.ts";
import { nameOfCall, slotOf, valueOf } from "../_values.ts";

const HARM = "so the flow will fail when the next value or the end of the " +
  "block comes before the collector is done.";

const CURES = {
  loop: "Await each one in a `for…of` loop.",
  events: "Use `callbackFlow` or `fromEvent` for values that come as events.",
  event: "Await the event in the block and then emit, or use `callbackFlow`.",
};

export const awaitEmit: Rule = {
  description: "Require that each `emit` is awaited, and follows no failed one",
  check: (node) =>
    checkUse(node) ?? checkHelperCall(node) ?? checkOverlap(node) ??
      checkAfterFailure(node),
};

/** Checks a call of `emit`, or a place where it is handed on. */
function checkUse(node: Node): Problem | undefined {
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
}

/** Whether `checkUse` reports this `emit` already. */
function isReported(emit: Node): boolean {
  return checkUse(emit.parent.callee === emit ? emit.parent : emit) !==
    undefined;
}

function checkHelperCall(node: Node): Problem | undefined {
  if (!isCall(node) || !isDiscarded(node)) return;
  if (!returnsEmit(resolve(node.callee))) return;
  return {
    node,
    message: `\`${calleeName(node)}\` emits and is not awaited, ${HARM} ` +
      "Put `await` before it.",
  };
}

function checkOverlap(node: Node): Problem | undefined {
  const emit = isFunction(node) && runsConcurrently(node) && emitIn(node);
  if (emit ? isReported(emit) : !overlapsEarlierItem(node)) return;
  return {
    node,
    message: `This emits while other code may be emitting too, ${HARM} ` +
      "Await one after the other, or use `merge` or `channelFlow`.",
  };
}

function runsConcurrently(fn: Node): boolean {
  const slot = slotOf(fn);
  return slot?.name === "mapConcurrent"
    ? numberOf(optionOfCall(slot.call, 1, "concurrency")) !== 1
    : callerOf(fn) === "loop";
}

function checkAfterFailure(node: Node): Problem | undefined {
  if (!isEmit(node) || !emitIn(node)) return;
  if (!mayFollowFailedEmit(node) || isReported(node)) return;
  return {
    node,
    message: "This also runs when the collector has thrown or stopped, and " +
      "a block must not emit after that. Emit a fallback from `catchError`, " +
      "and a last value from `onCompletion` or after the `try`.",
  };
}

/** Whether this is a function like `(row) => emit(parse(row))`. */
const returnsEmit = cached((fn: Node): boolean => {
  return isFunction(fn) &&
    returnsOf(fn).some((it) => nameOfCall(it).startsWith("Emitter.emit"));
});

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
  if (!isDropped) return undefined;
  return {
    node: call,
    message: `${name} is not awaited, ${HARM} Put \`await\` before it.`,
  };
}
