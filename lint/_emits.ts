/** Which code calls a block's `emit`, and where that breaks the rules of `emit`. */
import { bindingOf, bindingReadBy, resolve } from "./_bindings.ts";
import { cached } from "./_cache.ts";
import {
  ancestors,
  calleeName,
  callTaking,
  contains,
  descendants,
  isCall,
  isFunction,
  isStaticCall,
  type Node,
} from "./_tree.ts";
import { nameOfCall, signatureOf, valueOf } from "./_values.ts";

/** Whether this is a use of `emit` or `emitAll`. */
export function isEmit(node: Node): boolean {
  return (node.type === "MemberExpression" || !!bindingReadBy(node)) &&
    /^Emitter\.emit/.test(valueOf(node)?.name ?? "");
}

/** The first use of an outer block's `emit` that runs as part of this code. */
export const emitIn: (code: Node) => Node | undefined = cached((code) => {
  if (isEmit(code)) {
    return callTaking(code) || code.parent.callee === code ? code : undefined;
  }
  const parts = isFunction(code)
    ? [code.body]
    : code.children.flatMap((child) => {
      if (!isCall(code)) return isFunction(child) ? [] : child;
      const fn = resolve(child);
      if (!isFunction(fn)) return child;
      return child === code.callee || runsCallbacksFreely(code) ? fn : [];
    });
  return parts.map(emitIn).find((emit) => {
    const block = emit && valueOf(emit)?.origin;
    return block !== undefined && !contains(code, block);
  });
});

/** A lock, or code that is not the library's, may keep two calls apart. */
function runsCallbacksFreely(call: Node): boolean {
  return signatureOf(call)
    ? !/\.with(Lock|Permit)$/.test(nameOfCall(call))
    : calleeName(call) === "then";
}

function blockEmittingIn(code: Node): Node | undefined {
  const emit = emitIn(code);
  return emit && valueOf(emit)?.origin;
}

/** Whether it is the second in `Promise.all([emit(a), rows.collect(emit)])`. */
export function overlapsEarlierItem(item: Node): boolean {
  const { parent } = item;
  return parent?.type === "ArrayExpression" &&
    overlappingItemsOf(parent).has(item);
}

const overlappingItemsOf = cached((list: Node): Set<Node> => {
  const found = new Set<Node>();
  const call = callTaking(list);
  if (!isStaticCall(call, "Promise", "all", "allSettled", "race", "any")) {
    return found;
  }
  const blocks = new Set<Node>();
  for (const item of list.children) {
    const work = resolve(item);
    const block = isCall(work) ? blockEmittingIn(work) : undefined;
    if (block && blocks.has(block)) found.add(item);
    if (block) blocks.add(block);
  }
  return found;
});

/** Whether this `emit` is in a `catch` or a `finally` for one of the same block. */
export function mayFollowFailedEmit(emit: Node): boolean {
  const block = valueOf(emit)?.origin;
  return block !== undefined && ancestors(emit).some((handler) => {
    const tried = codeGuardedBy(handler);
    return tried !== undefined && contains(block, handler) &&
      blockEmittingIn(tried) === block && !picksErrors(handler);
  });
}

function codeGuardedBy(handler: Node): Node | undefined {
  const { parent } = handler;
  if (parent?.type === "TryStatement") {
    return handler === parent.block ? undefined : parent.block;
  }
  const isCallback = isFunction(handler) && callTaking(handler) &&
    /^(catch|finally)$/.test(calleeName(parent));
  return isCallback ? parent.callee.object : undefined;
}

/** Whether a handler tests its error, and so may tell the source's from the collector's. */
const picksErrors = cached((handler: Node): boolean => {
  const param = handler.param ?? handler.params?.[0];
  const error = param && bindingOf(param);
  return error !== undefined &&
    descendants(handler).flatMap(({ test }) => test ? descendants(test) : [])
      .some((it) =>
        bindingReadBy(it) === error &&
        nameOfCall(it.parent) !== "isCancellation"
      );
});
