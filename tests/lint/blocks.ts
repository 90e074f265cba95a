/** The code blocks of a page. */

export interface CodeBlock {
  readonly code: string;
  /** The line of the page on which the code starts. */
  readonly line: number;
}

export function codeBlocks(page: string): CodeBlock[] {
  return [...page.matchAll(/^```(?:ts|js)\n([^]*?)^```/gm)].map((match) => ({
    code: match[1],
    line: page.slice(0, match.index).split("\n").length + 1,
  }));
}

/** Whether a block shows a mistake on purpose. */
export function isWrong({ code }: CodeBlock): boolean {
  return code.startsWith("// Wrong");
}
