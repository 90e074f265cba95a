/**
 * Writes to its standard output with each ending in turn, and tells on standard
 * error how that went.
 *
 * Usage: standard_output.ts (completion|failure|abort|endless)...
 */
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { from, pipeTo } from "../../mod.ts";

const endings = process.argv.slice(2);

for (const ending of endings) {
  const controller = new AbortController();
  const { signal } = controller;
  const rows = async function* () {
    do {
      yield `${ending}\n`;
      await setImmediate();
    } while (ending === "endless");
    if (ending === "abort") controller.abort();
    if (ending === "failure") throw new RangeError("Boom");
  };
  const writing = from(rows).pipe(pipeTo(process.stdout, { signal }));
  const result = await writing.then(
    () => "done",
    (error) => error.code === "EPIPE" ? error.code : error.name,
  );
  await setImmediate();
  process.stderr.write(`${result}\n`);
}
