import { SIGNATURES } from "../_api.ts";
import { bindingOf, resolve } from "../_bindings.ts";
import { type Block, blockAround } from "../_blocks.ts";
import { addContext, addValuesCall, contextText } from "../_context_fix.ts";
import { capacityOf, optionOf, optionOfCall, UNKNOWN } from "../_options.ts";
import type { File, Problem, Rule } from "../_rule.ts";
import {
  ancestors,
  calleeName,
  callTaking,
  contains,
  isCall,
  isDiscarded,
  isFunction,
  isNullish,
  isVoid,
  methodCallOn,
  type Node,
} from "../_tree.ts";
import { isA, nameOfCall, signatureOf, valueOf } from "../_values.ts";

const ORDINALS = ["first", "second", "third", "fourth"];

export const passContext: Rule = {
  description: "Require that a wait inside a callback is given its context",
  fixable: "code",
  check(node, file) {
    const { parent } = node;
    const isIterated = parent?.type === "ForOfStatement" && parent.await &&
      parent.right === node;
    return (isIterated ? checkLoop(node) : undefined) ?? checkCall(node, file);
  },
};

function checkCall(call: Node, file: File): Problem | undefined {
  const index = signatureOf(call)?.options;
  const block = index === undefined ? undefined : blockAround(call);
  if (index === undefined || !block || !needsContext(call, block)) return;
  const wait = `\`${calleeName(call)}\``;
  const options = call.arguments[index];
  if (options && isA(options, "Context.signal")) {
    const text = file.text.slice(...options.range);
    const bag = text === "signal" ? "{ signal }" : `{ signal: ${text} }`;
    return {
      node: call,
      message: `${wait} takes options, so a bare signal will not stop it. ` +
        `Pass \`${bag}\`.`,
      fix: { range: options.range, text: bag },
    };
  }
  const signal = optionOfCall(call, index, "signal");
  if (signal === UNKNOWN) return;
  if (signal) return checkOwnContext(signal, wait, block);
  const context = contextText(block, call);
  const isMerged = options !== undefined && !isNullish(options);
  const how = isMerged
    ? `add \`${context?.property ?? "...ctx"}\` to its options`
    : `pass \`${context?.argument ?? "ctx"}\` as its ${
      ORDINALS[index]
    } argument`;
  return {
    node: call,
    message: `${wait} is not given the context, so a cancellation or a ` +
      `timeout will not stop it. ${advice(block, !!context, how)} If it must ` +
      "not be cancelled, pass `{ signal: null }`.",
    fix: context && addContext(call, index, context, file.text),
  };
}

function checkLoop(source: Node): Problem | undefined {
  const type = ["Flow", "Channel", "Mailbox"].find((it) => isA(source, it));
  const block = type && !isA(source, "MaybeFlow") && blockAround(source);
  if (!block || endsWithBlock(source, `${type}.values`, block)) return;
  const context = contextText(block, source);
  const how = `loop over its \`.values(${context?.argument ?? "ctx"})\``;
  return {
    node: source,
    message: "This `for await` has no context, so a cancellation or a " +
      `timeout will not stop its wait. ${advice(block, !!context, how)}`,
    fix: context && addValuesCall(source, context),
  };
}

function advice(block: Block, isNamed: boolean, how: string): string {
  if (isNamed) return `${how[0].toUpperCase()}${how.slice(1)}.`;
  if (block.param?.type === "ObjectPattern") {
    const withSignal = how.replace("...ctx", "signal")
      .replace("ctx", "{ signal }");
    return `Take \`signal\` from the callback's context, and ${withSignal}.`;
  }
  const position = ORDINALS[block.position] ?? "last";
  return `Name the callback's ${position} parameter \`ctx\`, and ${how}.`;
}

/** An outer context does not abort at this block's deadline. */
function checkOwnContext(
  signal: Node,
  wait: string,
  block: Block,
): Problem | undefined {
  if (block.kind !== "deadline" && block.kind !== "latest") return;
  if (!isA(signal, "Context") && !isA(signal, "Context.signal")) return;
  const owner = valueOf(signal)?.origin;
  if (!owner || !isFunction(owner) || contains(block.fn, owner)) return;
  const when = block.kind === "latest"
    ? "a newer value arrives"
    : "this block times out or loses its race";
  const position = ORDINALS[block.position];
  return {
    node: signal,
    message: `${wait} is given an outer context, so it will not stop when ` +
      `${when}. Pass the callback's own context, its ${position} parameter.`,
  };
}

function needsContext(call: Node, block: Block): boolean {
  const name = nameOfCall(call);
  if (isDetached(call)) return false;
  if (name === "fetch") return !mayCarrySignal(call.arguments[0]);
  // `collect(ctx)` is a type error, which a second `ctx` would not cure.
  const [first] = call.arguments;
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
function endsWithBlock(subject: Node, wait: string, block: Block): boolean {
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
