import {
  constantHolding,
  isExported,
  isHeldByExport,
  resolve,
  usesOf,
} from "../_bindings.ts";
import { cached, groupBy } from "../_cache.ts";
import type { File, Rule } from "../_rule.ts";
import {
  calleeName,
  callTaking,
  functionAround,
  functionReturning,
  isCall,
  isDiscarded,
  isFunction,
  isVoid,
  methodCallOn,
  type Node,
  returnsOf,
} from "../_tree.ts";
import { signatureOf, type Slot, slotOf, valueOf } from "../_values.ts";

const COLLECT = "Collect it with `collect`, a terminal such as `toArray`, " +
  "or `launchIn`.";

export const noUnusedFlow: Rule = {
  description: "Disallow a flow that is built and never used",
  check(node, file) {
    if (!buildsFlow(node) || isExpectedToThrow(node)) return;
    const message = whyUnused(node, file);
    return message ? { node, message } : undefined;
  },
};

/** Whether this is a call that makes a cold flow, and does nothing else. */
const buildsFlow = cached((node: Node): boolean => {
  if (!isCall(node) || valueOf(node)?.name !== "Flow") return false;
  if (signatureOf(node) || calleeName(node) === "pipe") return true;
  const fn = resolve(node.callee);
  if (!isFunction(fn)) return false;
  const [result] = returnsOf(fn);
  const onlyReturns = result === fn.body || fn.body.children.length === 1;
  return result !== undefined && onlyReturns &&
    buildsFlow(result);
}, false);

/** A test of a builder's arguments has no use for the flow. */
function isExpectedToThrow(node: Node): boolean {
  const fn = functionAround(node);
  const call = fn && callTaking(fn);
  return call !== undefined && /throws|^expect$/i.test(calleeName(call));
}

function whyUnused(flow: Node, file: File): string | undefined {
  if (flow.parent.type === "AwaitExpression" && isDiscarded(flow.parent)) {
    return `Awaiting a flow does not run it, so nothing will happen. ${COLLECT}`;
  }
  if (isDiscarded(flow) || isNeverRead(flow, file)) {
    return `This flow is never used, so none of it will run. ${COLLECT}`;
  }
  const slot = slotDropping(flow);
  if (!slot) return undefined;
  const cure = slot.params.includes("Emitter")
    ? "Pass it to `emitAll`."
    : "Return its `collect(action, ctx)`.";
  return `\`${calleeName(slot.call)}\` does not collect a flow that its ` +
    `callback returns, so none of it will run. ${cure}`;
}

/** The place of the callback that returns this value, if nothing can then use it. */
const slotDropping = cached((value: Node): Slot | undefined => {
  const fn = functionReturning(value);
  const slot = fn && slotOf(fn);
  if (!slot || hasOtherCallers(fn)) return undefined;
  const { name, call, signature } = slot;
  const isDropped = name === "Scope.launch"
    ? isJobResultDropped(call)
    : signature.passesResult && isResultDropped(call);
  return isDropped || signature.ignoresResult ? slot : undefined;
});

function hasOtherCallers(fn: Node): boolean {
  return isHeldByExport(fn) || usesOf(fn).length > 1;
}

/** Whether nothing reads the value of an expression, or what it resolves to. */
function isResultDropped(node: Node): boolean {
  const { parent } = node;
  if (parent.type === "AwaitExpression") return isResultDropped(parent);
  const next = methodCallOn(node);
  if (next && /^(catch|finally)$/.test(calleeName(next))) {
    return isResultDropped(next);
  }
  return isDiscarded(node) || isVoid(parent) ||
    slotDropping(node) !== undefined;
}

function isJobResultDropped(launch: Node): boolean {
  return !isHeldByExport(launch) && usesOf(launch).every((job) => {
    const call = methodCallOn(job);
    if (!call) return isResultDropped(job);
    return /^(join|cancel)$/.test(calleeName(call)) ||
      (calleeName(call) === "result" && isResultDropped(call));
  });
}

function isNeverRead(flow: Node, file: File): boolean {
  const binding = constantHolding(flow);
  if (!binding || binding.reads.length > 0 || isExported(binding)) return false;
  // The template of a component can read a variable too.
  if (/\.(vue|svelte|astro)$/.test(file.name)) return false;
  // Deno's tree lacks what follows an empty statement, so the text decides.
  const { id } = binding;
  const scope = flow.parent.parent.parent;
  return !id.name.startsWith("_") &&
    (wordsOf(file)(scope).get(id.name)?.length ?? 0) < 2;
}

/** The words in the text of a scope, but for those on lines of comments. */
const wordsOf = cached((file: File) =>
  cached((scope: Node) => {
    const text = scope.parent ? file.text.slice(...scope.range) : file.text;
    const code = text.replace(/^[ \t]*(\/\/|\/?\*).*/gm, "");
    return groupBy(code.split(/[^\p{ID_Continue}$]+/u), (word) => word);
  })
);
