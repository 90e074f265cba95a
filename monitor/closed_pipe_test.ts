import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { bundle } from "../tests/packaging/bundle.ts";
import { scratch } from "../tests/runtimes/processes.ts";

test("a program goes on when the monitor's standard error is a closed pipe", async () => {
  using folder = scratch();
  const program = join(folder.path, "main.mjs");
  // The flow starts when standard input ends, which is after the pipe has closed.
  const code = await bundle(`
    import { interval, take } from "@coldflow/flow";
    import { monitor } from "@coldflow/flow/monitor";
    for await (const _ of process.stdin);
    await interval(5).pipe(take(5), monitor(undefined, { every: 1 })).collect();
    console.log("finished");
  `);
  writeFileSync(program, code);

  const child = spawn(process.execPath, [program]);
  let output = "";
  child.stdout.on("data", (chunk) => output += chunk);
  await once(child.stderr.destroy(), "close");
  child.stdin.end();
  const [status] = await once(child, "close");

  assertEquals([status, output], [0, "finished\n"]);
});
