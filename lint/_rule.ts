/** What a rule is, and how it is offered to the linters. */
import { bind } from "./_bindings.ts";
import { fileNames, mayImportLibrary } from "./_imports.ts";
import { copyTree, descendants, type Node } from "./_tree.ts";

/** A replacement of some text. */
export interface Edit {
  readonly range: [start: number, end: number];
  readonly text: string;
}

export interface Problem {
  readonly node: Node;
  readonly message: string;
  /** An edit that `--fix` makes. It must never break a working program. */
  readonly fix?: Edit | undefined;
  /** An edit that an editor offers, for a person to judge. */
  readonly suggestion?: { readonly description: string; readonly edit: Edit };
}

export interface File {
  readonly name: string;
  readonly text: string;
}

export interface Rule {
  readonly description: string;
  readonly fixable?: "code";
  readonly hasSuggestions?: true;
  /** Is called with each node of a file that mentions the library. */
  check(node: Node, file: File): Problem | undefined;
}

/** The part of a rule's context that all three linters have. */
interface LinterContext {
  readonly filename: string;
  readonly sourceCode: { readonly text: string };
  report(problem: object): void;
}

interface Fixer {
  replaceTextRange(range: Edit["range"], text: string): unknown;
}

interface LinterRule {
  meta: object;
  create(context: LinterContext): { Program(program: object): void };
}

/** The rules share one analysis of each file. */
const analyses = new WeakMap<object, Node[]>();

function nodesOf(program: object, file: File): Node[] {
  let nodes = analyses.get(program);
  if (!nodes) {
    nodes = descendants(copyTree(program));
    bind(nodes);
    fileNames.set(nodes[0], file.name);
    analyses.set(program, nodes);
  }
  return nodes;
}

export function toLinterRule(rule: Rule): LinterRule {
  const { description, fixable, hasSuggestions, check } = rule;
  return {
    meta: {
      type: "problem",
      docs: { description },
      fixable,
      hasSuggestions,
      schema: [],
    },
    create: (context) => ({
      Program(program) {
        const file = { name: context.filename, text: context.sourceCode.text };
        if (!mayImportLibrary(file.text)) return;
        for (const node of nodesOf(program, file)) {
          const problem = check(node, file);
          if (problem) report(context, problem);
        }
      },
    }),
  };
}

function report(context: LinterContext, problem: Problem): void {
  const { node, message, fix, suggestion } = problem;
  const make = ({ range, text }: Edit) => (fixer: Fixer): unknown =>
    fixer.replaceTextRange(range, text);
  context.report({
    node: node.original,
    message,
    fix: fix && make(fix),
    // `deno lint` has no suggestions, and ignores these.
    suggest: suggestion &&
      [{ desc: suggestion.description, fix: make(suggestion.edit) }],
  });
}
