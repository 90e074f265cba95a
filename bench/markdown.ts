/** Prints Markdown tables. */

export function printRow(cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(cells: string[]): void {
  printRow(cells);
  printRow(cells.map(() => "---"));
}

/** Three digits at most, and no exponent. */
export function round(value: number): string {
  return Number(value.toPrecision(value < 100 ? 2 : 3)).toLocaleString("en");
}
