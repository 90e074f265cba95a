/** What becomes of the promise of a wait. */
import { bindingOf, usesOf } from "./_bindings.ts";
import { type Block, blockOf } from "./_blocks.ts";
import { cached } from "./_cache.ts";
import {
  calleeName,
  callTaking,
  contains,
  functionAround,
  functionReturning,
  isCall,
  isStaticCall,
  methodCallOn,
  type Node,
  outermost,
} from "./_tree.ts";
import { signatureOf } from "./_values.ts";

/** The promise of a wait, or the last one in its chain of `then`s. */
export function promiseOf(wait: Node): Node {
  if (signatureOf(wait)?.gives === "Terminal") {
    return promiseOf(wait.parent);
  }
  const next = methodCallOn(wait);
  return next && /^(then|catch|finally)$/.test(calleeName(next))
    ? promiseOf(next)
    : outermost(wait);
}

/** Whether the promise is put in a variable or a property from further out. */
export function isStored(wait: Node, block: Block): boolean {
  const { type, left } = promiseOf(wait).parent;
  if (type !== "AssignmentExpression") return false;
  const variable = bindingOf(left);
  return !variable || !contains(block.fn, variable.id);
}

/** Whether the block cannot return before this wait has ended. */
export function isAwaited(wait: Node): boolean {
  const promise = promiseOf(wait);
  const { parent } = promise;
  if (parent.type === "ArrayExpression") return areAllAwaited(parent);
  const fn = parent.type === "AwaitExpression" || parent.await
    ? functionAround(promise)
    : functionReturning(promise);
  return fn !== undefined && areCallsAwaited(fn);
}

function areAllAwaited(list: Node): boolean {
  const call = callTaking(list);
  return isStaticCall(call, "Promise", "all", "allSettled") && isAwaited(call!);
}

const areCallsAwaited = cached((fn: Node): boolean => {
  if (blockOf(fn)?.fn === fn) return true;
  return !fn.generator && usesOf(fn).every((use) => {
    const call = use.parent;
    if (!isCall(call)) return false;
    if (call.callee === use) return isAwaited(call);
    return /^(map|flatMap|from)$/.test(calleeName(call))
      ? areAllAwaited(call)
      : /^(then|consume|fromAsync)$/.test(calleeName(call)) && isAwaited(call);
  });
}, true);
