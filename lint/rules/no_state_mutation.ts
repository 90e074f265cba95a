import { bindingOf, isGlobal, isWritten, resolve } from "../_bindings.ts";
import { cached, groupBy } from "../_cache.ts";
import { optionOfCall, UNKNOWN } from "../_options.ts";
import type { Rule } from "../_rule.ts";
import {
  calleeName,
  descendants,
  isCall,
  isDiscarded,
  isFunction,
  isNullish,
  isStaticCall,
  type Node,
  programOf,
  returnsOf,
} from "../_tree.ts";
import { isA, valueOf } from "../_values.ts";

const MUTATORS =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|set|delete|clear)$/;
const COLLECTIONS = /^(Readonly)?(Array|Map|Set)$/;
const TYPE_OPERATORS = /^(Record|Partial|Required|Readonly|Pick|Omit)$/;

export const noStateMutation: Rule = {
  description: "Disallow changing the value of a state in place",
  check(node) {
    const changed = objectChangedBy(node);
    if (!changed || !isA(changed, "StateValue")) return;
    const origin = valueOf(changed)?.origin;
    const state = origin?.type === "NewExpression" ? origin : undefined;
    if (state && (holdsHandle(state) || notifiesOfEveryWrite(state))) return;
    if (state && mayCallClient(node, state)) return;
    // An immutable collection has the same methods, and they return a copy.
    const mayCopy = isCall(node) && node.callee.object === changed &&
      !isDiscarded(node) && !(state && startsAsPlainData(state));
    if (mayCopy) return;
    return {
      node,
      message: "This changes a state's value in place, so no collector or " +
        "listener will be told. Give the state a changed copy, as in " +
        "`state.update((items) => [...items, item])`.",
    };
  },
};

function objectChangedBy(node: Node): Node | undefined {
  if (node.type === "MemberExpression") {
    const isChanged = isWritten(node) || node.parent.operator === "delete";
    return isChanged ? node.object : undefined;
  }
  if (isStaticCall(node, "Object", "assign")) return node.arguments[0];
  const isMutator = isCall(node) && MUTATORS.test(calleeName(node));
  return isMutator ? node.callee.object : undefined;
}

/** Whether the state holds a live object, such as a socket or an element. */
const holdsHandle = cached((state: Node): boolean => {
  const [initial] = state.arguments;
  const isLive = (node: Node): boolean =>
    node.type === "NewExpression"
      ? !COLLECTIONS.test(calleeName(node)) && calleeName(node) !== "Date"
      : isGlobal(node, "document");
  const isGivenHandle = [...initial ? [initial] : [], ...assignedTo(state)]
    .some((value) => descendants(resolve(value)).some(isLive));
  if (isGivenHandle) return true;
  return typeNamesOf(state).some((name) => isHostType(name, state));
});

/** The names in a state's type argument: `A` and `B` in `<A | B | null>`. */
function typeNamesOf(state: Node): Node[] {
  const type = state.typeArguments?.children[0];
  const members = type?.type === "TSUnionType" ? type.children : [type];
  return members.flatMap((member) => member?.typeName ?? []);
}

/** What the file assigns to `state.value`, if the state is empty at first. */
function assignedTo(state: Node): Node[] {
  if (!state.arguments.slice(0, 1).every(isNullish)) return [];
  const assignments = assignmentsByState(programOf(state)).get(state) ?? [];
  return assignments.map(({ right }) => right);
}

const assignmentsByState = cached((program: Node) =>
  groupBy(
    descendants(program),
    ({ type, left }) =>
      type === "AssignmentExpression" && left.object &&
        isA(left.object, "StateFlow")
        ? valueOf(left)?.origin
        : undefined,
  )
);

/** Whether the call may be a method of a client, such as `redis.value.set(…)`. */
function mayCallClient(call: Node, state: Node): boolean {
  if (!isCall(call) || !/^(add|set|delete|clear)$/.test(calleeName(call))) {
    return false;
  }
  return !startsAsPlainData(state) &&
    typeNamesOf(state).some(bindingOf);
}

/** Whether a type is one that the file neither declares nor imports. */
function isHostType(name: Node, state: Node): boolean {
  if (name.type !== "Identifier" || bindingOf(name)) return false;
  if (COLLECTIONS.test(name.name) || TYPE_OPERATORS.test(name.name)) {
    return false;
  }
  const { names, isGeneric } = declarationsIn(programOf(state));
  return !isGeneric && !names.has(name.name);
}

const declarationsIn = cached((program: Node) => {
  const nodes = descendants(program);
  return {
    names: new Set(nodes.map(({ id }) => id?.name)),
    isGeneric: nodes.some(({ type }) => type === "TSTypeParameter"),
  };
});

/** With `equals: () => false`, writing the same object again is a change. */
const notifiesOfEveryWrite = cached((state: Node): boolean => {
  const equals = optionOfCall(state, 1, "equals");
  if (equals === undefined || equals === UNKNOWN) return equals === UNKNOWN;
  const fn = resolve(equals);
  return isFunction(fn) && returnsOf(fn).every((it) => it.literal === false);
});

/** Whether the first value is made only of literals and the built-in collections. */
const startsAsPlainData = cached((state: Node): boolean => {
  const [initial] = state.arguments;
  if (!initial) return false;
  const value = resolve(initial);
  return /^(Array|Object|New)Expression$/.test(value.type) &&
    descendants(value).every((node) =>
      !node.callee || (!isCall(node) && COLLECTIONS.test(calleeName(node)))
    );
});
