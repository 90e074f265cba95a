/** The edits that give a wait its context. */
import { bindingOf, lookUp, resolve } from "./_bindings.ts";
import type { Block } from "./_blocks.ts";
import type { Edit } from "./_rule.ts";
import { isNullish, keyOf, type Node } from "./_tree.ts";
import { nameOfCall, signatureOf } from "./_values.ts";

/** How a context is written: as an argument, and inside other options. */
export interface ContextText {
  readonly argument: string;
  readonly property: string;
}

/** The text for a block's context, if a name at `place` surely holds it. */
export function contextText(
  { param }: Block,
  place: Node,
): ContextText | undefined {
  const isVisible = (id: Node | undefined): id is Node =>
    id?.type === "Identifier" && lookUp(id.name, place) === bindingOf(id) &&
    bindingOf(id)!.writes.length === 0;
  const parts = param?.type === "ObjectPattern" ? param.properties : [];
  const signal = parts.find((part) => keyOf(part) === "signal")?.value;
  if (signal) {
    if (!isVisible(signal)) return undefined;
    const property = signal.name === "signal"
      ? "signal"
      : `signal: ${signal.name}`;
    return { argument: `{ ${property} }`, property };
  }
  const whole = parts.find(({ type }) => type === "RestElement")?.argument ??
    param;
  return isVisible(whole)
    ? { argument: whole.name, property: `...${whole.name}` }
    : undefined;
}

function insert(position: number, text: string): Edit {
  return { range: [position, position], text };
}

/** Where an argument ends, with any parentheses around it. */
function endOfArgument(argument: Node, call: Node, text: string): number {
  const start = argument.outerRange[1];
  const rest = text.slice(start, call.range[1] - 1)
    .replace(/\/\*[^]*?\*\/|\/\/.*/g, (comment) => " ".repeat(comment.length));
  return start + rest.lastIndexOf(")") + 1;
}

/** Puts the context in a call whose options are the argument at `index`. */
export function addContext(
  call: Node,
  index: number,
  context: ContextText,
  text: string,
): Edit | undefined {
  const options = call.arguments[index];
  const signature = signatureOf(call);
  if (options && typeof resolve(options).literal === "string") {
    if (!signature?.takesEncoding) return undefined;
    const encoding = text.slice(...options.outerRange);
    const merged = `{ ${context.property}, encoding: ${encoding} }`;
    return { range: options.outerRange, text: merged };
  }
  if (options) return addToOptions(options, context, text);
  const last = call.arguments.at(-1);
  const missing = index - call.arguments.length;
  // Only these may leave out an argument before the options.
  const hasOptional = /^(Flow\.collect|node:timers\/promises\..*)$/
    .test(nameOfCall(call));
  if (missing > (hasOptional ? 1 : 0)) return undefined;
  const added = "undefined, ".repeat(missing) + context.argument;
  return last
    ? insert(endOfArgument(last, call, text), `, ${added}`)
    : insert(call.range[1] - 1, added);
}

function addToOptions(options: Node, context: ContextText, text: string): Edit {
  const { range } = options;
  if (isNullish(options)) return { range, text: context.argument };
  if (options.type === "Identifier") {
    return { range, text: `{ ${context.property}, ...${options.name} }` };
  }
  const [first] = options.properties;
  if (!first) return insert(range[0] + 1, ` ${context.property} `);
  const [indent] = text.slice(range[0], first.range[0]).match(/\r?\n[ \t]*$/) ??
    [" "];
  return insert(first.range[0], `${context.property},${indent}`);
}

/** Turns the source of a `for await` into `source.values(context)`. */
export function addValuesCall(
  source: Node,
  context: ContextText,
): Edit | undefined {
  const takesMember = /^(Identifier|(Member|Call)Expression)$/.test(
    source.type,
  );
  return takesMember && source.outerRange[1] === source.range[1]
    ? insert(source.range[1], `.values(${context.argument})`)
    : undefined;
}
