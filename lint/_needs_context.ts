/** Which waits go on after a cancellation, unless they are given a context. */
import { SIGNATURES } from "./_api.ts";
import { bindingOf, resolve } from "./_bindings.ts";
import type { Block } from "./_blocks.ts";
import { capacityOf, optionOf } from "./_options.ts";
import {
  ancestors,
  calleeName,
  callTaking,
  contains,
  isCall,
  isDiscarded,
  isVoid,
  methodCallOn,
  type Node,
} from "./_tree.ts";
import { isA, nameOfCall, signatureOf, valueOf } from "./_values.ts";

export function needsContext(call: Node, block: Block): boolean {
  const name = nameOfCall(call);
  if (isDetached(call)) return false;
  if (name === "fetch") return !mayCarrySignal(call.arguments[0]);
  // `once(signal, "abort")` waits for the cancellation itself.
  if (name === "node:events.once") {
    return call.arguments[1]?.literal !== "abort";
  }
  const [first] = call.arguments;
  // `collect(ctx)` is a type error, which a second `ctx` would not cure.
  if (name === "Flow.collect" && first && isA(first, "Context")) return false;
  if (signatureOf(call)?.gives === "Terminal") {
    const source = sourceOfTerminal(call);
    return source !== undefined && !endsWithBlock(source, name, block);
  }
  if (name === "consumeEach" && first) {
    return !endsWithBlock(first, name, block);
  }
  const neverWaits = /\.(send|emit)$/.test(name) &&
    capacityOf(valueOf(call.callee)?.origin) === Infinity;
  if (neverWaits) return false;
  return !name.includes(".") ||
    !endsWithBlock(call.callee.object ?? call.callee, name, block);
}

/** Whether the block does not wait for the promise, or can stop waiting. */
function isDetached(call: Node): boolean {
  let promise = call;
  for (let next; (next = methodCallOn(promise)); promise = next) {
    if (!/^(then|catch|finally)$/.test(calleeName(next))) break;
  }
  if (isVoid(promise.parent)) return true;
  if (nameOfCall(call) === "fetch" && isDiscarded(promise)) return true;
  // A promise in a cache is shared with other callers.
  if (/^(\?\?|\|\|)=$/.test(promise.parent.operator ?? "")) return true;
  const taker = callTaking(promise);
  if (taker && /^(set|waitUntil)$/.test(calleeName(taker))) return true;
  return ancestors(call).some((outer) => nameOfCall(outer) === "abortable");
}

/** Whether the input of `fetch` may be a `Request` with a signal of its own. */
function mayCarrySignal(input: Node | undefined): boolean {
  if (!input) return false;
  const made = resolve(input);
  if (made.type === "NewExpression" && calleeName(made) === "Request") {
    const [from, init] = made.arguments;
    return optionOf(init, "signal") !== undefined ||
      (from?.type === "Identifier" && /req(uest)?$/i.test(from.name));
  }
  const type = bindingOf(input)?.id.typeAnnotation?.typeAnnotation;
  if (type) return type.typeName?.name === "Request";
  const name = isCall(made)
    ? calleeName(made)
    : made.name ?? made.property?.name ?? "";
  return /(^req|request|^clone)$/i.test(name);
}

/** The flow that a terminal is applied to, if that happens where it stands. */
function sourceOfTerminal(terminal: Node): Node | undefined {
  const { parent } = terminal;
  if (parent.callee === terminal) return parent.arguments[0];
  const call = callTaking(terminal);
  return call && calleeName(call) === "pipe" ? call.callee.object : undefined;
}

/** Whether cancelling the block ends a wait on `subject` even with no context. */
export function endsWithBlock(
  subject: Node,
  wait: string,
  block: Block,
): boolean {
  const origin = valueOf(subject)?.origin;
  if (SIGNATURES.get(wait)?.endsWithJob || isA(subject, "Branch")) {
    return block.kind !== "deadline" ||
      (origin !== undefined && contains(block.fn, origin));
  }
  if (!origin || !isCall(origin) || !contains(block.fn, origin)) return false;
  const maker = calleeName(origin) === "pipe"
    ? origin.arguments.at(-1)!
    : origin;
  // A job of this block closes its channel when the block is cancelled.
  if (/^(produce|actor|ticker|broadcast)(In)?$/.test(nameOfCall(maker))) {
    const [scope] = maker.arguments;
    return scope !== undefined && valueOf(scope)?.origin === block.fn;
  }
  const upstream = maker !== origin || calleeName(origin) === "subscribe"
    ? origin.callee.object
    : /AsFlow$/.test(nameOfCall(origin))
    ? origin.arguments[0]
    : undefined;
  return upstream !== undefined && endsWithBlock(upstream, wait, block);
}
