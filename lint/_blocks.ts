/** Which callback of the library a piece of code runs in, and its context. */
import { lineage } from "./_api.ts";
import { usesOf } from "./_bindings.ts";
import { cached } from "./_cache.ts";
import { typeNamedBy } from "./_imports.ts";
import { optionOfCall, UNKNOWN } from "./_options.ts";
import type { Signature } from "./_signature.ts";
import {
  ancestors,
  calleeName,
  callTaking,
  contains,
  isCall,
  isFunction,
  isStaticCall,
  keyOf,
  type Node,
  paramsOf,
} from "./_tree.ts";
import { nameOfCall, signatureOf, slotOf } from "./_values.ts";

/** A function that is given a context, which its waits should pass on. */
export interface Block {
  readonly fn: Node;
  /** The parameter that takes the context, if the function declares it. */
  readonly param: Node | undefined;
  /** The position of that parameter. */
  readonly position: number;
  readonly kind?: Signature["context"];
  /** The call of the library that runs it, if the file shows one. */
  readonly call?: Node;
}

/** A `Scope` is missing, as a function may take one only to launch jobs in it. */
const CONTEXT_TYPES = new Set([
  "Context",
  "WaitOptions",
  "Emitter",
  "ProducerScope",
  "ActorScope",
]);

/** Methods whose callback is part of the work of the code around it. */
const INLINE_METHODS = new Set(["map", "flatMap", "forEach", "reduce", "then"]);

const CLEANUP_CALLS = /^(catch|finally|defer|adopt|awaitClose|onClose)$/;
const CLEANUP_OPTIONS = /^(onUndelivered|onError|release)$/;

function withoutDefault(param: Node | undefined): Node | undefined {
  return param?.type === "AssignmentPattern" ? param.left : param;
}

/** Whether a test can hold only after a cancellation. */
function meansCancelled(test: Node): boolean {
  if (test.operator === "&&") return test.children.some(meansCancelled);
  if (test.operator === "!") return keyOf(test.argument) === "isActive";
  return keyOf(test) === "aborted";
}

/** Whether the code in this node runs after a failure or a cancellation. */
const isCleanup = cached((node: Node): boolean => {
  const { parent } = node;
  if (node.type === "CatchClause" || parent?.finalizer === node) return true;
  if (parent?.consequent === node && parent.test) {
    return meansCancelled(parent.test);
  }
  if (!isFunction(node)) return false;
  if (slotOf(node)?.signature.context === "cleanup") return true;
  return usesOf(node).some((use) => {
    const call = callTaking(use);
    if (call) return CLEANUP_CALLS.test(calleeName(call));
    const { key } = use.parent;
    return key !== undefined &&
      (key.object?.name === "Symbol"
        ? /dispose$/i.test(keyOf(key) ?? "")
        : CLEANUP_OPTIONS.test(keyOf(use.parent) ?? ""));
  });
}, false);

/** Whether the node's own function runs it as cleanup, or is itself cleanup. */
export function isInCleanup(node: Node): boolean {
  const outer = ancestors(node).find((it) => isCleanup(it) || isFunction(it));
  return outer !== undefined && isCleanup(outer);
}

function hasNullSignal(node: Node): boolean {
  const index = signatureOf(node)?.options;
  if (index === undefined) return false;
  const signal = optionOfCall(node, index, "signal");
  return signal !== UNKNOWN && signal?.literal === null;
}

/** Whether a call is part of cleanup, or of a wait with `{ signal: null }`. */
function isUncancellable(call: Node): boolean {
  return [call, ...ancestors(call)].some((node) =>
    isCleanup(node) || hasNullSignal(node) ||
    (isCall(node) && calleeName(node) === "pipe" &&
      node.arguments.some(hasNullSignal))
  );
}

/** The block whose cancellation should end a wait at this place, if any. */
export function blockAround(node: Node): Block | undefined {
  for (const outer of ancestors(node)) {
    if (isFunction(outer)) return blockOf(outer);
    if (isCleanup(outer) || outer.type === "ClassBody") return undefined;
  }
  return undefined;
}

export const blockOf: (fn: Node) => Block | undefined = cached((fn) => {
  const params = paramsOf(fn).map(withoutDefault);
  const slot = slotOf(fn);
  if (slot && lineage(slot.params.at(-1)).includes("Context")) {
    const kind = slot.signature.context;
    if (kind === "cleanup" || kind === "test") return undefined;
    const position = slot.params.length - 1;
    const param = params[position];
    if (!param && !kind && isUncancellable(slot.call)) return undefined;
    // `settled` hands on the context of the operator that it is given to.
    const { call } = (slot.name === "settled" && slotOf(slot.call)) || slot;
    return { fn, param, position, kind, call };
  }
  const position = params.findIndex((param) =>
    CONTEXT_TYPES.has(typeNamedBy(param?.typeAnnotation) ?? "")
  );
  if (position >= 0) {
    const uses = usesOf(fn);
    const isForCleanup = uses.length > 0 &&
      uses.every((use) => use !== fn && isInCleanup(use));
    return isForCleanup ? undefined : { fn, param: params[position], position };
  }
  return blockCalling(fn);
});

/**
 * The block that a plain function is declared in, if only that block's work
 * calls it. A listener or a function that is handed on may be cleanup.
 */
function blockCalling(fn: Node): Block | undefined {
  const blocks = usesOf(fn)
    .filter((use) => use === fn || !contains(fn, use))
    .map((use) => isCalledInPlace(use) ? blockAround(use) : undefined);
  const [block] = blocks;
  return block && contains(block.fn, fn) &&
      blocks.every((other) => other?.fn === block.fn)
    ? block
    : undefined;
}

function isCalledInPlace(use: Node): boolean {
  if (use.parent.callee === use) return true;
  const call = callTaking(use);
  if (!call) return false;
  if (nameOfCall(call) === "consume") return true;
  if (isStaticCall(call, "Array", "from", "fromAsync")) return true;
  return call.callee.type === "MemberExpression" && call.arguments[0] === use &&
    INLINE_METHODS.has(calleeName(call));
}
