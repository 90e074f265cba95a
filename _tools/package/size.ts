/** Fails if a small program carries more of the library than its budget. */
import { gzipSync } from "node:zlib";
import { bundle } from "./bundle.ts";

const BUDGET = 3_000;

const PROGRAM = `
  import { filter, flow, map } from "@coldflow/flow";

  await flow(async ({ emit }) => {
    for (let n = 0; n < 10; n++) await emit(n);
  }).pipe(filter((n) => n % 2 === 0), map((n) => n * n)).collect(console.log);
`;

const code = await bundle(PROGRAM, { minify: true });
const size = gzipSync(code, { level: 9 }).length;
console.log(
  `flow, filter, map and collect: ${code.length} bytes minified, ${size} gzipped`,
);
if (size > BUDGET) throw new Error(`The budget is ${BUDGET} bytes gzipped`);
