/** What `next_check.ts` runs. Each program reaches for the host in another way. */
import * as f from "@coldflow/flow";

/** The README's first example, with responses that need no network. */
function errors() {
  const logs = ["ok\nERROR disk full", "ERROR no route\nok"];
  const download = (text) =>
    f.fromAsync(({ signal }) => {
      signal.throwIfAborted();
      return Promise.resolve(new Response(text).body);
    }).pipe(f.timeout(10_000), f.lines());
  return f.from(logs).pipe(
    f.flatMapMerge(download, { concurrency: 4, ordered: true }),
    f.filter((line) => line.startsWith("ERROR")),
    f.take(2),
    f.toArray(),
  );
}

function squares() {
  const square = (n, { signal }) => f.delay(1, { signal }).then(() => n * n);
  return f.range(0, 3).pipe(
    f.mapConcurrent(square, { concurrency: 2 }),
    f.toArray(),
  );
}

/** Work that never ends, and pauses for turns of the event loop. */
function busy() {
  const endless = f.range(0, Infinity).pipe(f.yieldEvery(100));
  return f.withTimeout(20, (ctx) => endless.collect(undefined, ctx))
    .catch((error) => error.name);
}

/** Each collector must run in its own async context, and not in the publisher's. */
function users() {
  const user = new globalThis.AsyncLocalStorage();
  const events = new f.MutableSharedFlow();
  const seen = ["ann", "bob"].map((name) =>
    user.run(name, () => events.pipe(f.map(() => user.getStore()), f.first()))
  );
  user.run("publisher", () => events.emit(1));
  return Promise.all(seen);
}

export async function respond() {
  return Response.json({
    runtime: globalThis.EdgeRuntime,
    errors: await errors(),
    squares: await squares(),
    debounced: await f.flowOf(1, 2, 3).pipe(f.debounce(1000), f.toArray()),
    busy: await busy(),
    users: await users(),
  });
}
