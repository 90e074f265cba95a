/**
 * Prints what programs weigh beside their twins in RxJS. Fails if the smallest
 * carries more of the library than its budget.
 */
import { gzipSync } from "node:zlib";
import { bundle } from "./bundle.ts";
import { SEARCH, SMALLEST, STATE } from "./programs.ts";
import { bundleWithVite } from "./vite.ts";

/** The aim is 5,550. This is today's size rounded up, so that growth is noticed. */
const BUDGET = 5_750;

function weigh(name: string, code: string): number {
  const size = gzipSync(code, { level: 9 }).length;
  console.log(`${name}: ${code.length} bytes minified, ${size} gzipped`);
  return size;
}

function bundleWithEsbuild(program: string): Promise<string> {
  return bundle(program, { minify: true });
}

async function compare(
  { name, ours, rxjs }: typeof SMALLEST,
  build: (program: string) => Promise<string>,
): Promise<number> {
  const size = weigh(name, await build(ours));
  weigh("  The same in RxJS", await build(rxjs));
  return size;
}

const size = await compare(SMALLEST, bundleWithEsbuild);
await compare(SEARCH, bundleWithVite);
await compare(STATE, bundleWithVite);
weigh(
  "Every export of the root",
  await bundleWithEsbuild('export * from "@coldflow/flow"'),
);
if (size > BUDGET) throw new Error(`The budget is ${BUDGET} bytes gzipped`);
