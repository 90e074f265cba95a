/** `pipeTo` and the `FileSink` of Bun, with real children and files. */
import { test } from "node:test";
import { ROOT, run, runtime } from "../runtimes/processes.ts";

test("pipeTo() writes to a FileSink of Bun", () => {
  run(
    ROOT,
    runtime("bun"),
    ...["test", "--tsconfig-override=tests/std/tsconfig.json"],
    "./tests/streams/file_sink_cases.js",
  );
});
