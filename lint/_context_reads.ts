/**
 * Whether some code reads a context or its signal, also through variables,
 * functions and getters of this file.
 */
import { type Binding, bindingReadBy, patternAround } from "./_bindings.ts";
import { cached, groupBy } from "./_cache.ts";
import {
  ancestors,
  functionAround,
  isFunction,
  isLoop,
  keyOf,
  type Node,
  ownNodes,
} from "./_tree.ts";
import { isA } from "./_values.ts";

/** A node, or the definitions that all uses of one name share. */
type Code = Node | Node[];

/** What is awaited does not count, as a cancelled wait has no result. */
export const readsContext: (code: Node) => boolean = searchForContext(
  (node) => node.type === "AwaitExpression" ? [] : node.children,
);

/** What is awaited counts too. */
export const isMadeWithContext: (code: Node) => boolean = searchForContext(
  (node) => node.children,
);

function isContextRead(node: Node): boolean {
  return isA(node, "Context") || isA(node, "Context.signal") ||
    keyOf(node) === "aborted";
}

/** Definitions may form circles, so each search settles all that it reaches. */
function searchForContext(
  partsOf: (node: Node) => Node[],
): (start: Node) => boolean {
  const answers = new WeakMap<Code, boolean>();
  return (start) => {
    const reached = new Set<Code>([start]);
    const reading = new Set<Code>();
    const links: { user: Code; part: Code }[] = [];
    for (const code of reached) {
      const isList = Array.isArray(code);
      if (answers.get(code) ?? (!isList && isContextRead(code))) {
        reading.add(code);
      } else if (!answers.has(code)) {
        const parts = isList ? code : [...partsOf(code), definitionsOf(code)];
        for (const part of parts) {
          reached.add(part);
          links.push({ user: code, part });
        }
      }
    }
    const linksTo = groupBy(links, ({ part }) => part);
    for (const code of reading) {
      linksTo.get(code)?.forEach(({ user }) => reading.add(user));
    }
    for (const code of reached) answers.set(code, reading.has(code));
    return reading.has(start);
  };
}

/** The code that decides the value of a variable, or of a member of `this`. */
function definitionsOf(node: Node): Node[] {
  if (node.object?.type === "ThisExpression") {
    const body = ancestors(node).find(({ type }) => type === "ClassBody");
    return (body && membersOf(body).get(keyOf(node) ?? "")) ?? [];
  }
  const binding = bindingReadBy(node);
  return binding ? definitionsOfVariable(binding) : [];
}

const membersOf = cached((body: Node) => groupBy(body.children, keyOf));

const definitionsOfVariable = cached(({ id, writes }: Binding): Node[] => {
  const { parent } = patternAround(id);
  const isDeclared = parent.init || (isFunction(parent) && parent.id === id);
  const changes = writes.map((write) => {
    const fn = functionAround(write);
    // The listener that sets a flag is added next to the signal.
    return fn && fn !== functionAround(id) && mayBeListener(fn)
      ? fn.parent
      : write.parent;
  });
  return isDeclared ? [parent, ...changes] : changes;
});

const mayBeListener = cached((fn: Node) =>
  fn.type !== "FunctionDeclaration" && !(fn.async && ownNodes(fn).some(isLoop))
);
