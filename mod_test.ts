import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { assertEquals } from "@std/assert";
import { bundle } from "./tests/packaging/bundle.ts";

/**
 * The released names, each of which is a promise. That a new one is meant to be
 * public shows in docs/operators.md, which `docs_test.ts` compares with the exports.
 */
const EXPORTS: Record<string, string> = {
  "./scope": `
    Mutex RateLimiter Semaphore TimeoutError abortable anyOf createScope
    delay dumpJobs isCancellation raceOf scope withRetry withTimeout
    withTimeoutOrUndefined yieldNow`,
  "./channels": `
    Broadcast Channel ClosedReceiveChannelError ClosedSendChannelError actor
    broadcast consume consumeEach onJoin onReceive onReceiveCatching onSend
    onTimeout produce select ticker`,
  "./flow": `
    Flow MutableSharedFlow MutableStateFlow callbackFlow channelFlow combine
    concat consumeAsFlow deriveState emptyFlow flow flowOf from fromAsync fromEvent
    interval merge race range receiveAsFlow timer zip`,
  "./operators": `
    NoSuchElementError batched broadcastIn buffer catchError chunked
    collectLatest conflate count debounce delayEach distinctUntilChanged
    distinctUntilChangedBy drop dropUntil dropWhile every filter
    filterInstanceOf filterNot filterNotNullish find first firstOrUndefined
    flatMapConcat flatMapFirst flatMapLatest flatMapMerge flattenConcat
    flattenMerge fold groupBy last lastOrUndefined launchIn lines map
    mapConcurrent mapLatest mapNotNullish none onCompletion onEach onEmpty
    onStart onSubscription pairwise pipeTo produceIn rateLimit reduce repeat
    retry retryWhen runningReduce sample scan share shareIn single
    singleOrUndefined some stateIn take takeUntil takeWhile throttle timeout
    toArray toMap toObservable toReadableStream toSet transform transformLatest
    chunkedBy expand flattenLatest keepAlive settled tee through
    transformWhile whileSubscribed windowed withIndex withLatestFrom yieldEvery`,
  "./testing": `
    observe runTest testCancellation timed timeline`,
  "./service": "RunUnavailableError SharedRuns batchCalls handleMessages",
  "./worker": `
    connectFlows serveFlows serveWorker transfer WorkerPool`,
  "./lint": "default",
  "./monitor": "monitor named",
};

const FOLDERS = [
  "_core",
  "scope",
  "channels",
  "flow",
  "operators",
  "service",
  "workers",
  "testing",
];

/** The files that look for what only some runtimes have. */
const HOST_FILE = /\/(_?host|host_timers|async_context)\.ts$/;

const locate = (path: string) => new URL(path, import.meta.url);
const read = (path: string) => readFileSync(locate(path), "utf8");
const words = (text: string) => text.trim().split(/\s+/).sort();

const deno = JSON.parse(read("deno.json"));
const npm = JSON.parse(read("package.json"));

/** Each file of the library, without its comments. */
const sources = FOLDERS
  .flatMap((folder) =>
    readdirSync(locate(folder), { recursive: true }).map((name) =>
      `${folder}/${name}`
    )
  )
  .filter((path) => /(?<!_test)\.ts$/.test(path))
  .map((path) => ({
    path,
    code: read(path).replace(/\/\*[^]*?\*\/|\/\/.*/g, ""),
  }));

async function exportsOf(entry: string): Promise<string[]> {
  return Object.keys(await import(locate(deno.exports[entry]).href)).sort();
}

for (const [entry, names] of Object.entries(EXPORTS)) {
  test(`${entry} exports all its released names`, async () => {
    const exported = await exportsOf(entry);
    assertEquals(words(names).filter((name) => !exported.includes(name)), []);
  });
}

test("the root exports all but the testing and worker names", async () => {
  const parts = ["./scope", "./channels", "./flow", "./operators"];
  const names = await Promise.all(parts.map(exportsOf));

  assertEquals(await exportsOf("."), names.flat().sort());
});

test("npm and JSR get the same version and entry points", () => {
  const built = Object.entries<string>(deno.exports).map(([entry, path]) => [
    entry,
    path.replace(/^\.(.*)\.ts$/, "./dist$1.js"),
  ]);

  assertEquals(Object.keys(deno.exports), [".", ...Object.keys(EXPORTS)]);
  assertEquals(npm.exports, Object.fromEntries(built));
  assertEquals([npm.name, npm.version], [deno.name, deno.version]);
  assertEquals(npm.dependencies, undefined);
});

test("only the host's files name a runtime, and none evaluates a string", () => {
  const banned = /\b(Deno|Bun|process|require|eval)\b|\bFunction\(|"node:/;

  assertEquals(
    sources
      .filter(({ path, code }) => !HOST_FILE.test(path) && banned.test(code))
      .map(({ path }) => path),
    [],
  );
});

test("importing and building need no timer, controller or random number", async () => {
  const entries = Object.keys(deno.exports).map((entry) => entry.slice(1));
  const code = await bundle(
    `${
      entries.map((entry) => `export * from "@coldflow/flow${entry}";`).join("")
    }
    import * as f from "@coldflow/flow";
    f.merge(f.interval(1), f.flow(() => {})).pipe(
      f.debounce(1),
      f.retry(1, { backoff: {} }),
      f.share(),
    );
    new f.Channel({ capacity: 1 }).trySend(1);
    new f.MutableSharedFlow({ replay: 1 }).tryEmit(1);
    f.deriveState([new f.MutableStateFlow(0)], (n) => n).value;`,
    // Nothing is shaken out, or an effect could go with it.
    { format: "iife", treeShaking: false, ignoreAnnotations: true },
  );

  // These are the rules of workerd, in a context with no other host globals.
  const added = runInNewContext(`
    function forbidden() { throw new Error("Not while a module loads"); }
    AbortController = setTimeout = setInterval = Math.random = forbidden;
    crypto = { getRandomValues: forbidden, randomUUID: forbidden };
    const before = Reflect.ownKeys(globalThis);
    ${code}
    Reflect.ownKeys(globalThis).filter((key) => !before.includes(key)).length;
  `);

  assertEquals(added, 0);
});
