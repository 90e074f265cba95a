/** Fails if a small program carries more of the library than its budget. */
import { gzipSync } from "node:zlib";
import { bundle } from "./bundle.ts";

const BUDGET = 4_500;

const SMALL = `
  import { filter, flow, map } from "@coldflow/flow";

  await flow(async ({ emit }) => {
    for (let n = 0; n < 10; n++) await emit(n);
  }).pipe(filter((n) => n % 2 === 0), map((n) => n * n)).collect(console.log);
`;

const SMALL_IN_RXJS = `
  import { filter, map, Observable } from "rxjs";

  await new Observable((subscriber) => {
    for (let n = 0; n < 10; n++) subscriber.next(n);
    subscriber.complete();
  }).pipe(filter((n) => n % 2 === 0), map((n) => n * n)).forEach(console.log);
`;

async function measure(name: string, program: string): Promise<number> {
  const code = await bundle(program, { minify: true });
  const size = gzipSync(code, { level: 9 }).length;
  console.log(`${name}: ${code.length} bytes minified, ${size} gzipped`);
  return size;
}

const size = await measure("flow, filter, map and collect", SMALL);
await measure("The same in RxJS", SMALL_IN_RXJS);
await measure("Every export of the root", 'export * from "@coldflow/flow"');
if (size > BUDGET) throw new Error(`The budget is ${BUDGET} bytes gzipped`);
