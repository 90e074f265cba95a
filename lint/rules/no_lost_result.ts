import { optionOfCall } from "../_options.ts";
import type { Rule } from "../_rule.ts";
import {
  calleeName,
  functionAround,
  functionReturning,
  type Node,
} from "../_tree.ts";
import { nameOfCall, slotOf } from "../_values.ts";

const CURES: Record<string, string> = {
  "Mutex.lock": "the mutex will stay locked. Use `withLock`, or pass " +
    "`{ onUndelivered }` to unlock it.",
  "Semaphore.acquire": "the permit will never be released. Use " +
    "`withPermit`, or pass `{ onUndelivered }` to release it.",
};
const RECEIVE_CURE = "the value will be lost. Use `select` with `onReceive` " +
  "and `onTimeout`, or pass `{ onUndelivered }` to take the value.";

export const noLostResult: Rule = {
  description: "Disallow a timeout or a race that can lose a lock or a value",
  check(node) {
    const name = nameOfCall(node);
    const isReceive = /^(Channel|Mailbox)\.receive/.test(name);
    const cure = isReceive ? RECEIVE_CURE : CURES[name];
    const block = cure ? blockEndingWith(node) : undefined;
    const slot = block && slotOf(block);
    if (slot?.signature.context !== "deadline") return;
    const { call, signature } = slot;
    if (optionOfCall(call, signature.options!, "onUndelivered")) return;
    return {
      node,
      message: `\`${calleeName(call)}\` can discard the result of ` +
        `\`${calleeName(node)}\` when both end at the same moment, and then ` +
        cure,
    };
  },
};

/** The function that returns this wait, or that does nothing but await it. */
function blockEndingWith(wait: Node): Node | undefined {
  const isAwaited = wait.parent.type === "AwaitExpression";
  const result = isAwaited ? wait.parent : wait;
  const fn = functionAround(wait);
  const isOnlyStatement = isAwaited &&
    result.parent.type === "ExpressionStatement" &&
    result.parent.parent === fn?.body && fn.body.children.length === 1;
  return isOnlyStatement ? fn : functionReturning(result);
}
