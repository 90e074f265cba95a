/**
 * Whether giving a wait its block's context is safe to do unseen. It is safe
 * only where the text shows that the wait is plain work of that block.
 */
import { isAwaited, promiseOf } from "./_awaited.ts";
import {
  bindingOf,
  constantHolding,
  isHeldByExport,
  usesOf,
} from "./_bindings.ts";
import { type Block, blockOf, isInCleanup } from "./_blocks.ts";
import { cached } from "./_cache.ts";
import { typeNamedBy } from "./_imports.ts";
import { isPlainFetch } from "./_plain_fetch.ts";
import {
  ancestors,
  calleeName,
  contains,
  descendants,
  functionReturning,
  isCall,
  isFunction,
  isLoop,
  keyOf,
  type Node,
} from "./_tree.ts";
import { nameOfCall, signatureOf, slotOf, slotOfUse } from "./_values.ts";

/** `wait` is a call, or the source of a `for await`. */
export function isSafeToFix(wait: Node, block: Block): boolean {
  const signature = signatureOf(wait);
  if (signature?.abortLosesData) return false;
  // The platform would read all of a caller's options, and refuses a null signal.
  const isOptions = typeNamedBy(block.param?.typeAnnotation) === "WaitOptions";
  if (isOptions && signature?.isPlatform) return false;
  if (nameOfCall(wait) === "fetch" && !isPlainFetch(wait)) return false;
  return isAwaited(wait) && isOnlyCalledForWork(block.fn) &&
    !mayFollowCancellation(wait, block);
}

/** Another caller may pass no context or an aborted one, or keep the promise. */
const isOnlyCalledForWork = cached((fn: Node): boolean => {
  const isDeclared = blockOf(fn)?.param?.typeAnnotation !== undefined ||
    !slotOf(fn);
  if (!isDeclared && isHeldByExport(fn)) return false;
  return usesOf(fn).every((use) => {
    if (slotOfUse(use) || use.parent.type.startsWith("Export")) return true;
    if (!isDeclared || use.parent.callee !== use) return false;
    const promise = promiseOf(use.parent);
    return !isInCleanup(use) &&
      (promise.parent.type === "AwaitExpression" ||
        functionReturning(promise) !== undefined);
  });
});

/** Such a wait may be cleanup, which the aborted context would skip. */
function mayFollowCancellation(wait: Node, { fn }: Block): boolean {
  const isInHelper = ancestors(wait).some((it) =>
    it !== fn && isFunction(it) && constantHolding(it) && contains(fn, it)
  );
  return (isInHelper ? fn : wait).range[1] > firstSurvivalIn(fn);
}

/** The first place in a block that may be reached although it is cancelled. */
const firstSurvivalIn = cached((fn: Node): number => {
  const param = blockOf(fn)?.param;
  const uses = (param ? descendants(param) : [])
    .flatMap((id) => bindingOf(id)?.id === id ? bindingOf(id)!.reads : []);
  return [
    ...descendants(fn).filter(survivesCancellation),
    ...uses.filter((use) => !throwsWhenCancelled(use)),
  ].reduce((first, node) => {
    // A loop comes back to its start, and a declared function is hoisted.
    const outer = ancestors(node).filter((it) => it !== fn && contains(fn, it));
    const start = outer.some(({ type }) => type === "FunctionDeclaration")
      ? fn
      : outer.filter(isLoop).at(-1);
    return Math.min(first, start ? start.range[0] : node.range[1]);
  }, Infinity);
});

function survivesCancellation(node: Node): boolean {
  if (node.type === "CatchClause" || keyOf(node) === "aborted") return true;
  if (!isCall(node)) return false;
  const name = calleeName(node);
  return /^(catch|allSettled|race|any|cancel|abort)$/.test(name) ||
    (name === "then" && node.arguments.length > 1);
}

/** Whether this use of a context only hands it to a wait that is known to throw. */
function throwsWhenCancelled(use: Node): boolean {
  const call = ancestors(use).find(({ type }) =>
    !/^(MemberExpression|Property|SpreadElement|ObjectExpression)$/.test(type)
  )!;
  if (!isCall(call)) return false;
  if (contains(call.callee, use)) {
    return /\.(emit|emitAll|send|launch)$/.test(nameOfCall(call));
  }
  const options = call.arguments[signatureOf(call)?.options ?? -1];
  return options !== undefined && contains(options, use) && isAwaited(call);
}
