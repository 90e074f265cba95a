/** Callbacks of other code, which does nothing with what they return. */
import { resolve, usesOf } from "./_bindings.ts";
import { cached } from "./_cache.ts";
import {
  calleeName,
  callTaking,
  isCall,
  isDiscarded,
  isStaticCall,
  keyOf,
  type Node,
} from "./_tree.ts";

/** How a callback is called: in a loop, at each event, or at one event. */
export type Caller = "loop" | "events" | "event";

const EVENTS =
  /^(on|addListener|prependListener|addEventListener|subscribe|setInterval)$/;
const EVENT =
  /^(once|setTimeout|setImmediate|queueMicrotask|nextTick|requestAnimationFrame)$/;
const OBSERVERS = /^(Mutation|Resize|Intersection|Performance)Observer$/;

/** Who calls the function that stands here without waiting for it, if known. */
export function callerAt(use: Node): Caller | undefined {
  const { parent } = use;
  if (parent.type === "AssignmentExpression" && parent.right === use) {
    return /^on[a-z]+$/.test(keyOf(parent.left) ?? "") ? "events" : undefined;
  }
  if (parent.value === use && keyOf(parent) === "next") {
    const call = callTaking(parent.parent);
    return call && calleeName(call) === "subscribe" ? "events" : undefined;
  }
  const call = callTaking(use);
  if (!call) return undefined;
  const name = calleeName(call);
  // A method of such a name that is awaited may well wait for its callback, as
  // `forEach` of a Node stream does.
  const source = call.callee.object && resolve(call.callee.object);
  if (
    call.parent.type === "AwaitExpression" && source?.type !== "ArrayExpression"
  ) return undefined;
  if (EVENTS.test(name) || OBSERVERS.test(name)) return "events";
  if (EVENT.test(name)) return "event";
  if (!source) return undefined;
  if (name === "then") return isDiscarded(call) ? "event" : undefined;
  if (name === "forEach") {
    const sourceName = isCall(source) ? calleeName(source) : source.name;
    const isStream = /(stream|readable)$/i.test(sourceName ?? "");
    return isStream && !isDiscarded(call) ? undefined : "loop";
  }
  const startsAll = name === "map" &&
    (isDiscarded(call) ||
      usesOf(call).some((it) =>
        isStaticCall(callTaking(it), "Promise", "all", "allSettled")
      ));
  return startsAll ? "loop" : undefined;
}

/** The same for a function, wherever it is used. */
export const callerOf: (fn: Node) => Caller | undefined = cached((fn) => {
  return usesOf(fn).map(callerAt).find(Boolean);
});
