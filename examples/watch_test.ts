import { from, lines } from "@coldflow/flow";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { test } from "node:test";
import { finish, folderOf, start } from "../tests/support/run_example.ts";

/** Watches a new folder, and runs `script` in a shell. */
function watching(script: string) {
  const folder = folderOf({});
  const child = start("watch.ts", ["-A"], [folder.path, "sh", "-c", script]);
  const output = from(child.stdout).pipe(lines()).values();
  return {
    nextLine: async () => (await output.next()).value,
    change: () => Deno.writeTextFileSync(`${folder.path}/file`, "changed"),
    async interrupt() {
      child.kill("SIGINT");
      const rest = await Array.fromAsync(output);
      await child.stderr.cancel();
      return { code: (await child.status).code, rest };
    },
    [Symbol.dispose]: () => folder[Symbol.dispose](),
  };
}

/** A process that has ended stays a zombie until somebody asks for its status. */
function isRunning(pid: string | undefined): boolean {
  try {
    return !/\) Z /.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}

test("watch lets the old process end before it starts the new one", async () => {
  using watch = watching(
    `trap 'sleep 0.3; echo ended; exit' TERM; sleep 600 & echo started; wait`,
  );
  assertEquals(await watch.nextLine(), "started");

  watch.change();

  assertEquals(await watch.nextLine(), "ended");
  assertEquals(await watch.nextLine(), "started");
  assertEquals(await watch.interrupt(), { code: 0, rest: ["ended"] });
});

test("watch leaves no process after Ctrl-C, even one that ignores SIGTERM", async () => {
  using watch = watching(`trap '' TERM; echo $$; sleep 600 & echo $!; wait`);
  const pids = [await watch.nextLine(), await watch.nextLine()];
  assertEquals(pids.map(isRunning), [true, true]);

  await watch.interrupt();

  assertEquals(pids.map(isRunning), [false, false]);
});

test("watch goes on after a byte that is not UTF-8, and after a failed command", async () => {
  using watch = watching(String.raw`printf 'caf\351\nlast' >&2; exit 1`);
  const nextRun = async () => [await watch.nextLine(), await watch.nextLine()];
  assertEquals(await nextRun(), ["caf\ufffd", "last"]);

  watch.change();

  assertEquals(await nextRun(), ["caf\ufffd", "last"]);
  assertEquals((await watch.interrupt()).code, 0);
});

test("watch says what is wrong with its arguments", async () => {
  using folder = folderOf({});
  for (
    const [expected, ...args] of [
      ["Name a command", folder.path],
      ["no-such-folder", "no-such-folder", "true"],
      ["no-such-program", folder.path, "no-such-program"],
    ]
  ) {
    const { code, err } = await finish(start("watch.ts", ["-A"], args));
    assertEquals(code, 2);
    assertStringIncludes(err[0], expected);
  }
});
