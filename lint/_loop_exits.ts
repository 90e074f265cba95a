/** Whether a loop has a way out that it will take after a cancellation. */
import { type Binding, bindingOf, isWritten } from "./_bindings.ts";
import { cached, groupBy } from "./_cache.ts";
import { isMadeWithContext, readsContext } from "./_context_reads.ts";
import {
  ancestors,
  contains,
  descendants,
  functionAround,
  isLoop,
  isNullish,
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

/** The exits of a loop that a cancellation may lead to. */
const exitsOf = cached((loop: Node) => {
  const exits = ownNodes(loop).filter((node) => leavesLoop(node, loop))
    .map((exit) => ({
      exit,
      tests: ancestors(exit)
        .filter((it) => it !== loop && contains(loop, it))
        .flatMap(({ test }) => test ?? []),
    }));
  return {
    /** Those with no test, or with one that reads the context. */
    likely: exits
      .filter(({ tests }) => tests.length === 0 || tests.some(readsContext))
      .map(({ exit }) => exit),
    /** Those with a test like `!page`, by that variable. */
    byMissing: groupBy(
      exits.flatMap(({ exit, tests }) =>
        tests.flatMap(testedForNone).map((variable) => ({ exit, variable }))
      ),
      ({ variable }) => contains(loop, variable.id) ? variable : undefined,
    ),
  };
});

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
    if (isA(source, "Mailbox") || isMadeWithContext(source)) return true;
  }
  const isReached = (node: Node): boolean =>
    !contains(tried, node) || node.range[1] <= wait.range[0];
  const { likely, byMissing } = exitsOf(loop);
  return likely.some(isReached) ||
    resultsOf(tried).some((variable) =>
      byMissing.get(variable)?.some(({ exit }) => isReached(exit))
    );
}

/** The variables in a test that are like `page` in `!page`. */
function testedForNone(test: Node): Binding[] {
  return descendants(test).filter(({ parent: { operator, children } }) =>
    operator === "!" || (/^===?$/.test(operator) && children.some(isNullish))
  ).flatMap((node) => bindingOf(node) ?? []);
}

/** The variables that get their value from this code. */
function resultsOf(tried: Node): Binding[] {
  const declared = ancestors(tried).flatMap(({ id }) => id ?? []);
  return [...declared, ...descendants(tried).filter(isWritten)]
    .flatMap((node) => bindingOf(node) ?? []);
}
