import { type Guard, isSkipped, isTaken, turnOf } from "../_cancelled_turn.ts";
import { bindingOf, resolve } from "../_bindings.ts";
import { isInCleanup } from "../_blocks.ts";
import { cached, groupBy } from "../_cache.ts";
import { endsWhenCancelled, leavesLoop } from "../_loop_exits.ts";
import { optionOf, UNKNOWN } from "../_options.ts";
import type { Rule } from "../_rule.ts";
import {
  ancestors,
  calleeName,
  contains,
  descendants,
  isCall,
  isFunction,
  keyOf,
  loopAround,
  type Node,
  ownNodes,
  statementBeside,
} from "../_tree.ts";
import { isA, nameOfCall } from "../_values.ts";

/**
 * It accepts a `catch` that can throw or leave the loop, and a loop that also
 * checks the signal, or has another cancellable wait outside the `try`. That wait
 * does not count if a cancellation surely skips it, as after `continue` or under
 * `if (error.status === 429)`. A loop over a list, or up to a count, may also
 * leave the check or the wait to the statement after it.
 */
export const noSwallowedCancellation: Rule = {
  description: "Disallow a `catch` in a loop that swallows a cancellation",
  check(node) {
    const guard = guardAt(node);
    const loop = guard && loopAround(node);
    if (!guard || !loop || isInCleanup(loop)) return;
    const waits = ownNodes(guard.tried).filter(throwsOnCancel).filter((call) =>
      isAwaited(call) && guardAround(call)?.place === guard.place
    );
    if (waits.length === 0 || mayLeave(guard.handler, loop)) return;
    if (checksSignal(loop)) return;
    const turn = turnOf(loop, guard, waits[0]);
    if (uncaughtCallsIn(loop).some((call) => !isSkipped(call, turn))) return;
    if (exitsAndThrowsIn(loop).some((exit) => isTaken(exit, turn))) return;
    if (isBounded(loop) && isFollowedByCheck(loop)) return;
    if (endsWhenCancelled(loop, guard.tried, waits[0])) return;
    return {
      node: guard.place,
      message: "This `catch` also catches the cancellation that " +
        `\`${calleeName(waits[0])}\` throws, so the loop will go on after ` +
        "it is cancelled. Begin it with " +
        "`if (isCancellation(error, ctx)) throw error`.",
    };
  },
};

function guardAt(node: Node): Guard | undefined {
  if (node.type === "TryStatement") {
    const handler = node.children.find(({ type }) => type === "CatchClause");
    return handler && { tried: node.block, handler, place: handler };
  }
  if (!isCall(node) || keyOf(node.callee) !== "catch") return undefined;
  const [place] = node.arguments;
  const handler = place && resolve(place);
  return handler && (isFunction(handler) || handler.object?.name === "console")
    ? { tried: node.callee.object, handler, place }
    : undefined;
}

/** The nearest guard that catches what this node throws, and keeps it. */
function guardAround(node: Node): Guard | undefined {
  return ancestors(node).map(guardAt).find((guard) =>
    guard && contains(guard.tried, node) && !hasThrow(guard.handler)
  );
}

const hasThrow = cached((node: Node): boolean => {
  return ownNodes(node).some(({ type }) => type === "ThrowStatement");
});

function isAwaited(node: Node): boolean {
  const outer = ancestors(node).find(({ type }) =>
    type === "AwaitExpression" || /(Statement|Declaration)$/.test(type)
  );
  return outer?.type === "AwaitExpression" || outer?.await === true;
}

function isContext(node: Node): boolean {
  // Code that owns a scope passes it on for jobs, and is not cancelled with it.
  if (isA(node, "OwnedScope")) return false;
  if (isA(node, "Context") || isA(node, "Context.signal")) return true;
  const signal = optionOf(node, "signal");
  return signal !== undefined && signal !== UNKNOWN && signal !== node &&
    (isA(signal, "Context") || isA(signal, "Context.signal"));
}

/** Whether this is a call that is given a context, or that needs none. */
function throwsOnCancel(node: Node): boolean {
  return isCall(node) &&
    (/^(Emitter\.emit|ProducerScope\.send|Mailbox\.receive)/
      .test(nameOfCall(node)) || node.arguments.some(isContext));
}

/** The variables in the tests of a loop, by their names. */
const testedIn = cached((loop: Node) =>
  groupBy(
    ownNodes(loop).flatMap(({ test }) => test ? descendants(test) : []),
    nameOfVariable,
  )
);

/** What in a handler could end a loop. */
const effectsOf = cached((handler: Node) => {
  const nodes = ownNodes(handler);
  return {
    throws: nodes.filter(isCall).some(mayThrow),
    assigned: nodes.filter(({ operator }) => operator === "=")
      .flatMap(({ left }) => nameOfVariable(left) ?? []),
    jumps: isFunction(handler)
      ? []
      : nodes.filter(({ type }) => /^(Return|Break|Continue)/.test(type)),
  };
});

/** Whether a handler with no `throw` has another way to end the loop. */
function mayLeave(handler: Node, loop: Node): boolean {
  const { throws, assigned, jumps } = effectsOf(handler);
  return throws || jumps.some((jump) => leavesLoop(jump, loop)) ||
    assigned.some((name) =>
      testedIn(loop).get(name)?.some((use) => !contains(handler, use))
    );
}

function nameOfVariable(node: Node): string | undefined {
  return node.type === "MemberExpression"
    ? keyOf(node)
    : bindingOf(node)?.id.name;
}

function mayThrow(call: Node): boolean {
  if (/throw|^assert|^(exit|reject)$/i.test(calleeName(call))) return true;
  const fn = resolve(call.callee);
  return isFunction(fn) && hasThrow(fn);
}

function isCaughtIn(loop: Node, call: Node): boolean {
  const guard = guardAround(call);
  return guard !== undefined && contains(loop, guard.place) &&
    !mayLeave(guard.handler, loop);
}

const checksSignal = cached((loop: Node) =>
  ownNodes(loop).some((node) =>
    node.type === "MemberExpression"
      ? /^(aborted|isActive|isClosedForSend)$/.test(keyOf(node) ?? "")
      : isCall(node) && calleeName(node) === "throwIfAborted" &&
        !isCaughtIn(loop, node)
  )
);

/** The calls that end the loop if they run after a cancellation. */
const uncaughtCallsIn = cached((loop: Node) =>
  ownNodes(loop).filter((it) => throwsOnCancel(it) && !isCaughtIn(loop, it))
);

const exitsAndThrowsIn = cached((loop: Node) =>
  ownNodes(loop)
    .filter((it) => it.type === "ThrowStatement" || leavesLoop(it, loop))
);

/** Whether the loop goes through a list, or counts to a limit. */
function isBounded({ type, await: isAsync, test }: Node): boolean {
  return type === "ForOfStatement"
    ? !isAsync
    : type === "ForStatement" && /^[<>]=?$/.test(test?.operator ?? "");
}

/** Whether the statement after the loop will throw the cancellation. */
const isFollowedByCheck = cached((loop: Node): boolean => {
  const next = statementBeside(loop, 1);
  if (!next || !/^(ExpressionStatement|VariableDeclaration)$/.test(next.type)) {
    return false;
  }
  return ownNodes(next).filter(isCall).some((call) =>
    calleeName(call) === "throwIfAborted" ||
    (throwsOnCancel(call) && isAwaited(call))
  );
});
