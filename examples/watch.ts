/**
 * Runs a command, prints its output line by line, and runs it anew whenever a
 * file in a folder changes. It needs a system with process groups, so not Windows.
 *
 *     deno run -A examples/watch.ts src deno test
 *
 * Passing the signal to `Deno.Command` would not do. That only asks the process
 * to end: nobody waits for it, and the processes that it started stay.
 */
import {
  abortable,
  collectLatest,
  type Context,
  createScope,
  debounce,
  filter,
  type Flow,
  flowOf,
  from,
  isCancellation,
  lines,
  merge,
  withTimeoutOrUndefined,
} from "@coldflow/flow";

const HELP = `Usage: watch.ts FOLDER COMMAND [ARGUMENT...]

Runs COMMAND, and runs it anew whenever a file under FOLDER changes. To stop the
command, it sends SIGTERM, and SIGKILL two seconds later. Ctrl-C ends both.`;

const GRACE_MS = 2000;

/** Emits at once, and then after each burst of changes. */
function changesIn(folder: string): Flow<unknown> {
  const changes = from(() => Deno.watchFs(folder)).pipe(
    filter(({ kind }) => kind !== "access"),
    debounce(100),
  );
  // The watcher starts first, so that no change during the first run is missed.
  return merge(changes, flowOf("start"));
}

function outputOf({ stdout, stderr }: Deno.ChildProcess): Flow<string> {
  // A byte that is not UTF-8 becomes U+FFFD.
  const toLines = lines({ fatal: false });
  return merge(from(stdout).pipe(toLines), from(stderr).pipe(toLines));
}

/** Sends a signal to a process, and to all that it has started. */
function signalGroup({ pid }: Deno.ChildProcess, name: Deno.Signal): void {
  try {
    Deno.kill(-pid, name);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Settles only when the command has ended, also after a cancellation. */
async function run(
  [program, ...args]: string[],
  context: Context,
): Promise<void> {
  const child = new Deno.Command(program, {
    args,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    detached: true, // gives it a process group of its own
  }).spawn();
  // This is not under `context`, so that the command's last lines are printed too.
  await using printing = createScope();
  const ended = Promise.all([
    child.status,
    outputOf(child).collect((line) => console.log(line), printing),
  ]);
  try {
    const [{ code }] = await abortable(ended, context);
    console.error(`watch: ${program} ended with code ${code}`);
  } finally {
    const gone = Promise.allSettled([ended, child.status]);
    for (const name of ["SIGTERM", "SIGKILL"] as const) {
      signalGroup(child, name);
      // It gets no context: cleanup must run to its end.
      await withTimeoutOrUndefined(GRACE_MS, (grace) => abortable(gone, grace));
    }
    await child.status;
  }
}

async function main([folder, ...command]: string[]): Promise<void> {
  if (folder === "--help" || folder === "-h") return console.log(HELP);
  if (command.length === 0) throw new Error(`Name a command\n${HELP}`);
  await Deno.stat(folder);

  const stop = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    Deno.addSignalListener(name, () => stop.abort());
  }
  try {
    // `collectLatest` cancels the last run, and waits for it, before the next.
    await changesIn(folder).pipe(
      collectLatest((_, context) => run(command, context), stop),
    );
  } catch (error) {
    if (!isCancellation(error, stop)) throw error;
  }
}

if (import.meta.main) {
  await main(Deno.args).catch((error) => {
    console.error(`watch: ${error.message}`);
    Deno.exitCode = 2;
  });
}
