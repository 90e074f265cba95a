/**
 * `npm test`: runs the parts two at a time. It prints each part's output in one
 * piece when that part has ended, and then one line that names what failed.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";

const PARTS = ["test:deno", "test:node", "check"];

const waiting = [...PARTS];
const failed = [];

async function runPart(part) {
  const child = spawn(`npm run --silent ${part}`, { shell: true });
  const output = [];
  child.stdout.on("data", (chunk) => output.push(chunk));
  child.stderr.on("data", (chunk) => output.push(chunk));
  const [code] = await once(child, "close");
  if (code !== 0) failed.push(part);
  console.log(`\n===== ${part}: ${code === 0 ? "passed" : "FAILED"} =====`);
  for (const chunk of output) process.stdout.write(chunk);
}

async function runWaitingParts() {
  while (waiting.length > 0) await runPart(waiting.shift());
}

console.log(`Running ${PARTS.join(", ")}. This takes a few minutes.`);
await Promise.all([runWaitingParts(), runWaitingParts()]);

if (failed.length === 0) console.log(`\nAll ${PARTS.length} parts passed.`);
else {
  console.log(`\nFailed: ${failed.map((it) => `npm run ${it}`).join(", ")}`);
  process.exitCode = 1;
}
