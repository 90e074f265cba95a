/** Whether a loop has a way out that it will take after a cancellation. */
import { bindingOf, patternAround } from "./_bindings.ts";
import {
  ancestors,
  contains,
  descendants,
  functionAround,
  isFunction,
  isLoop,
  isNullish,
  keyOf,
  type Node,
  ownNodes,
} from "./_tree.ts";
import { isA } from "./_values.ts";

/** Whether a statement is a `break`, `continue` or `return` that ends the loop. */
export function leavesLoop(node: Node, loop: Node): boolean {
  switch (node.type) {
    case "ReturnStatement":
      return functionAround(node) === functionAround(loop);
    case "BreakStatement":
      return node.label !== undefined || loop ===
          ancestors(node).find((it) =>
            isLoop(it) || it.type === "SwitchStatement"
          );
    case "ContinueStatement":
      return node.label !== undefined &&
        node.label.name !== loop.parent.label?.name;
  }
  return false;
}

/** Whether the loop may end although `wait`, which is in `tried`, always throws. */
export function endsWhenCancelled(
  loop: Node,
  tried: Node,
  wait: Node,
): boolean {
  if (loop.test && readsContext(loop.test)) return true;
  // A source that was made with the context ends or fails with it.
  if (loop.await) {
    const source = loop.right;
    if (isA(source, "Mailbox") || readsContext(source, true)) return true;
  }
  const isReached = (node: Node): boolean =>
    !contains(tried, node) || node.range[1] <= wait.range[0];
  return ownNodes(loop)
    .filter((node) => leavesLoop(node, loop) && isReached(node))
    .some((exit) => {
      const tests = ancestors(exit)
        .filter((it) => it !== loop && contains(loop, it))
        .flatMap(({ test }) => test ?? []);
      return tests.length === 0 ||
        tests.some((it) => readsContext(it) || missesResult(it, loop, tried));
    });
}

/**
 * Whether some code reads a context or its signal, also through variables,
 * functions and getters of this file. What is awaited counts only if
 * `inResults` is true, as a cancelled wait has no result.
 */
function readsContext(
  code: Node,
  inResults = false,
  seen: Set<Node> = new Set(),
): boolean {
  if (seen.has(code)) return false;
  seen.add(code);
  const stops = (node: Node): boolean =>
    !inResults && node.type === "AwaitExpression";
  return descendants(code, stops).some((node) =>
    isA(node, "Context") || isA(node, "Context.signal") ||
    keyOf(node) === "aborted" ||
    definitionsOf(node).some((it) => readsContext(it, inResults, seen))
  );
}

/** The code that decides the value of a variable, or of a member of `this`. */
function definitionsOf(node: Node): Node[] {
  if (node.object?.type === "ThisExpression") {
    const body = ancestors(node).find(({ type }) => type === "ClassBody");
    return body?.children.filter((it) => keyOf(it) === keyOf(node)) ?? [];
  }
  const binding = bindingOf(node);
  if (!binding?.reads.includes(node)) return [];
  const { parent } = patternAround(binding.id);
  const isDeclared = parent.init ||
    (isFunction(parent) && parent.id === binding.id);
  const writes = binding.writes.map((write) => {
    const fn = functionAround(write);
    // The listener that sets a flag is added next to the signal.
    return fn && fn !== functionAround(binding.id) && !contains(fn, node) &&
        fn.type !== "FunctionDeclaration"
      ? fn.parent
      : write.parent;
  });
  return isDeclared ? [parent, ...writes] : writes;
}

/** Whether a test is like `!page`, where each turn gets `page` from `tried`. */
function missesResult(test: Node, loop: Node, tried: Node): boolean {
  return descendants(test).some((node) => {
    const { operator, children } = node.parent;
    const isTestedForNone = operator === "!" ||
      (/^===?$/.test(operator) && children.some(isNullish));
    const binding = isTestedForNone ? bindingOf(node) : undefined;
    return binding !== undefined && contains(loop, binding.id) &&
      (contains(binding.id.parent, tried) ||
        binding.writes.some((write) => contains(tried, write)));
  });
}
