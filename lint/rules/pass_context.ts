import { isStored } from "../_awaited.ts";
import { resolve } from "../_bindings.ts";
import { type Block, blockAround, blockOf } from "../_blocks.ts";
import { addContext, addValuesCall, contextText } from "../_context_fix.ts";
import { endsWithBlock, needsContext } from "../_needs_context.ts";
import { optionOfCall, UNKNOWN } from "../_options.ts";
import type { Edit, File, Problem, Rule } from "../_rule.ts";
import { isSafeToFix } from "../_safe_fix.ts";
import {
  ancestors,
  calleeName,
  contains,
  isCall,
  isFunction,
  isNullish,
  keyOf,
  type Node,
} from "../_tree.ts";
import { isA, nameOfCall, signatureOf, valueOf } from "../_values.ts";

const ORDINALS = ["first", "second", "third", "fourth"];

export const passContext: Rule = {
  description: "Require that a wait inside a callback is given its context",
  fixable: "code",
  hasSuggestions: true,
  check(node, file) {
    const { parent } = node;
    const isIterated = parent?.type === "ForOfStatement" && parent.await &&
      parent.right === node;
    return (isIterated ? checkLoop(node) : undefined) ?? checkCall(node, file);
  },
};

function checkCall(call: Node, file: File): Problem | undefined {
  const index = indexOfOptions(call);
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
      ...offer({ range: options.range, text: bag }, call, block),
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
      ORDINALS[index] ?? "last"
    } argument`;
  // Node and Deno refuse a null signal.
  const isStrict = signatureOf(call)?.isPlatform &&
    nameOfCall(call) !== "fetch";
  return {
    node: call,
    message: `${wait} is not given the context, so a cancellation or a ` +
      `timeout will not stop it. ${advice(block, !!context, how)} If it must ` +
      `not be cancelled, pass \`{ signal: ${
        isStrict ? "undefined" : "null"
      } }\`.`,
    ...offer(
      context && addContext(call, index, context, file.text),
      call,
      block,
    ),
  };
}

function indexOfOptions(call: Node): number | undefined {
  const { options, isVariadic } = signatureOf(call) ?? {};
  if (!isVariadic) return options;
  const { length } = call.arguments;
  if (length <= options!) return options;
  const last = resolve(call.arguments[length - 1]);
  const isStream = isFunction(last) || last.type === "NewExpression" ||
    (isCall(last)
      ? /^create/.test(calleeName(last))
      : keyOf(last) === "stdout");
  return isStream ? length : length - 1;
}

/** An edit is a fix only where it is safe. A stored promise is not the block's alone. */
function offer(
  edit: Edit | undefined,
  wait: Node,
  block: Block,
): Pick<Problem, "fix" | "suggestion"> {
  if (!edit || isStored(wait, block)) return {};
  return isSafeToFix(wait, block)
    ? { fix: edit }
    : { suggestion: { description: "Pass the context.", edit } };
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
    ...offer(context && addValuesCall(source, context), source, block),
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

const ABORTS = {
  deadline: "this block times out or loses its race",
  latest: "a newer value arrives",
  job: "this job is cancelled",
};

/** When a block's context aborts although those further out do not, if ever. */
function whenAbortedAlone({ kind, call }: Block): string | undefined {
  if (kind && kind in ABORTS) return ABORTS[kind as keyof typeof ABORTS];
  return call && signatureOf(call)?.abortsAlone
    ? `\`${calleeName(call)}\` fails or is stopped`
    : undefined;
}

/** A context from further out does not abort with the blocks in between. */
function checkOwnContext(
  signal: Node,
  wait: string,
  block: Block,
): Problem | undefined {
  if (!isA(signal, "Context") && !isA(signal, "Context.signal")) return;
  const owner = valueOf(signal)?.origin;
  if (!owner) return;
  const when = [block.fn, ...ancestors(block.fn).filter(isFunction)]
    .filter((fn) => !contains(fn, owner))
    .map(blockOf)
    .map((it) => it && !contains(it.fn, owner) && whenAbortedAlone(it))
    .find(Boolean);
  if (!when) return;
  const position = ORDINALS[block.position];
  return {
    node: signal,
    message: `${wait} is given an outer context, so it will not stop when ` +
      `${when}. Pass the callback's own context, its ${position} parameter.`,
  };
}
