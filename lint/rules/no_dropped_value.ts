import {
  type Binding,
  bindingOf,
  constantHolding,
  isExported,
  resolve,
  usesOf,
} from "../_bindings.ts";
import { cached, groupBy } from "../_cache.ts";
import { callerAt } from "../_listeners.ts";
import { capacityOf, mayDrop, numberOf } from "../_options.ts";
import type { Rule } from "../_rule.ts";
import {
  calleeName,
  callTaking,
  contains,
  descendants,
  functionAround,
  functionReturning,
  isCall,
  isDiscarded,
  isFunction,
  isNullish,
  loopAround,
  methodCallOn,
  type Node,
  paramsOf,
  programOf,
  statementBeside,
} from "../_tree.ts";
import {
  nameOfCall,
  signatureOf,
  slotOf,
  slotOfUse,
  valueOf,
} from "../_values.ts";

/** The buffer of a `channelFlow` or a `callbackFlow`. */
const DEFAULT_CAPACITY = 64;

/** Methods that give the results of their callback to their own caller. */
const READS_RESULTS = /^(map|flatMap|from|reduce|then)$/;

export const noDroppedValue: Rule = {
  description:
    "Disallow ignoring a `trySend` or `tryEmit` that may drop a value",
  check(node) {
    const method = valueOf(isCall(node) ? node.callee : node);
    const [, name] = method?.name.match(/\.(trySend|tryEmit)$/) ?? [];
    if (!name || !method?.origin) return;
    if (isCall(node) ? !isIgnored(node) : !isResultIgnoredAt(node)) return;
    const { origin } = method;
    const maker = isFunction(origin) ? slotOf(origin)?.call : origin;
    const isFlow = maker !== undefined && signatureOf(maker)?.gives === "Flow";
    const capacity = isFlow ? capacityOfFlow(maker) : capacityOf(maker);
    if (capacity === undefined || capacity === Infinity) return;
    if (isCall(node) && (isWakeUp(node) || fits(node, origin, capacity))) {
      return;
    }
    const policy = isFlow
      ? "put `buffer(Infinity)`, a dropping `buffer` or `conflate()` " +
        "right after the flow"
      : "give the buffer an `overflow` policy";
    return {
      node,
      message: `The result of \`${name}\` is ignored, so a value will be ` +
        "lost unnoticed when there is no room for it. Check the result, " +
        `await \`${name.slice("try".length).toLowerCase()}\`, or ${policy}.`,
    };
  },
};

function isIgnored(call: Node): boolean {
  const result = call.parent.type === "AwaitExpression" ? call.parent : call;
  if (isDiscarded(result)) return true;
  const fn = functionReturning(result);
  return fn !== undefined && areResultsIgnored(fn);
}

const areResultsIgnored = cached(
  (fn: Node): boolean =>
    usesOf(fn).some((use) =>
      use.parent.callee === use ? isIgnored(use.parent) : isResultIgnoredAt(use)
    ),
  false,
);

/** Whether the function that stands here is handed to code that ignores its result. */
const isResultIgnoredAt = cached((use: Node): boolean => {
  if (callerAt(use)) return true;
  const slot = slotOfUse(use);
  if (slot) return slot.signature.ignoresResult === true;
  const isOption = use.parent.type === "Property" && use.parent.value === use;
  const call = callTaking(isOption ? use.parent.parent : use);
  if (!call) return false;
  if (READS_RESULTS.test(calleeName(call))) return isDiscarded(call);
  const taker = resolve(call.callee);
  // Code from elsewhere does not know what the result means.
  if (!isFunction(taker)) return !signatureOf(call);
  const param = !isOption && paramsOf(taker)[call.arguments.indexOf(use)];
  const reads = param ? bindingOf(param)?.reads ?? [] : [];
  return reads.some((it) =>
    it.parent.callee === it ? isIgnored(it.parent) : isResultIgnoredAt(it)
  );
}, false);

/** A send with no value only says that there is work, and one is enough. */
function isWakeUp(call: Node): boolean {
  return call.arguments.every(isNullish);
}

const sendsByOrigin = cached((program: Node) =>
  groupBy(
    descendants(program),
    (node) =>
      /\.(send|emit|trySend|tryEmit)$/.test(nameOfCall(node))
        ? valueOf(node.callee)?.origin
        : undefined,
  )
);

function homeOf(origin: Node): Node | undefined {
  return isFunction(origin) ? origin : functionAround(origin);
}

/** For each send to a new buffer, how many values it and those before it send. */
const totalsOf = cached((origin: Node) => {
  const home = homeOf(origin);
  const sends = sendsByOrigin(programOf(origin)).get(origin) ?? [];
  let total = 0;
  return new Map(
    sends.filter((send) => !home || contains(home, send))
      .map((send) => [send, total += timesRun(send, origin)]),
  );
});

/** Whether this call is among the first few that fill a new buffer. */
function fits(call: Node, origin: Node, capacity: number): boolean {
  const home = homeOf(origin);
  const totals = totalsOf(origin);
  if (functionAround(call) === home) return totals.get(call)! <= capacity;
  return totals.size === 1 && capacity > 0 &&
    (isFollowedByClose(call, origin) || runsOnce(call, origin, home));
}

/** How often the loops around a node run it, for each run of `origin`. */
function timesRun(node: Node, origin: Node): number {
  const loop = loopAround(node);
  if (!loop || contains(loop, origin)) return 1;
  const items = loop.type === "ForOfStatement" ? loop.right : undefined;
  const isListed = items?.type === "ArrayExpression" &&
    items.children.every(({ type }) => type !== "SpreadElement");
  return isListed ? items.children.length * timesRun(loop, origin) : Infinity;
}

/** Whether a call is in the callback of one `setTimeout`, `once` or the like. */
function runsOnce(call: Node, origin: Node, home: Node | undefined): boolean {
  const fn = functionAround(call);
  return fn !== undefined && callerAt(fn) === "event" &&
    functionAround(fn) === home &&
    timesRun(call, origin) * timesRun(fn, origin) === 1;
}

function isFollowedByClose({ parent: statement }: Node, origin: Node): boolean {
  const next = statementBeside(statement, 1)?.children[0];
  return next !== undefined && nameOfCall(next).endsWith(".close") &&
    valueOf(next.callee)?.origin === origin;
}

/** The least room that a flow's producer has, over the uses of the flow. */
const capacityOfFlow = cached((flow: Node): number => {
  const binding = constantHolding(flow);
  const uses = usesOf(flow);
  if (uses.length === 0 || (binding && isExported(binding))) {
    return DEFAULT_CAPACITY;
  }
  return Math.min(...uses.map(capacityAt));
}, DEFAULT_CAPACITY);

/** The same for the flows that a function returns. */
const capacityOfResults = cached(({ reads }: Binding): number =>
  Math.min(
    ...reads.map(({ parent }) =>
      isCall(parent) ? capacityOfFlow(parent) : DEFAULT_CAPACITY
    ),
  ), DEFAULT_CAPACITY);

function capacityAt(use: Node): number {
  const fn = functionReturning(use);
  const binding = fn && constantHolding(fn);
  if (binding && !isExported(binding) && binding.reads.length > 0) {
    return capacityOfResults(binding);
  }
  const pipe = methodCallOn(use);
  const first = pipe && calleeName(pipe) === "pipe" && pipe.arguments[0];
  if (!first) return DEFAULT_CAPACITY;
  const step = resolve(first);
  const name = nameOfCall(step);
  // A step that is not the library's may be a buffer.
  if (name === "" || name === "conflate") return Infinity;
  if (name !== "buffer") return DEFAULT_CAPACITY;
  if (mayDrop(step, 1)) return Infinity;
  const [size] = step.arguments;
  return size ? numberOf(size) ?? Infinity : DEFAULT_CAPACITY;
}
