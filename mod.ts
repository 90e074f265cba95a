/**
 * Async streams, channels and structured concurrency, built on `async`/`await`
 * and `AbortSignal`, and modelled on Kotlin's Flow. It has no dependencies, and
 * runs on Deno, Node, Bun, edge runtimes and in browsers.
 *
 * A _flow_ is a stream of values that runs when you collect it. Its producer
 * waits for its consumer. When it ends, all the work that it started has ended
 * too.
 *
 * This finds the first two errors in a list of remote logs of any size:
 *
 * ```ts
 * import * as f from "@coldflow/flow";
 *
 * const logs = ["data:,ok%0AERROR disk full", "data:,ERROR no route%0Aok"];
 *
 * const download = (url: string) =>
 *   f.fromAsync(async ({ signal }) => {
 *     const response = await fetch(url, { signal });
 *     if (!response.ok) throw new Error(`HTTP ${response.status} from ${url}`);
 *     return response.body;
 *   }).pipe(f.timeout(10_000), f.lines()); // fails after 10 s of silence
 *
 * const errors = await f.from(logs).pipe(
 *   f.flatMapMerge(download, { concurrency: 4, ordered: true }),
 *   f.filter((line) => line.startsWith("ERROR")),
 *   f.take(2), // aborts the downloads under way, and starts no more
 *   f.toArray(),
 * );
 *
 * console.log(errors); // [ "ERROR disk full", "ERROR no route" ]
 * ```
 *
 * ## Cancellation
 *
 * The last argument of a callback is a context, whose `signal` aborts when the
 * work is no longer wanted. Everything that waits takes `{ signal }` last, so
 * pass the context on, to this library or to `fetch`.
 *
 * ```ts
 * import { delay, withTimeoutOrUndefined } from "@coldflow/flow";
 *
 * const answer = await withTimeoutOrUndefined(10, async (ctx) => {
 *   await delay(60_000, ctx); // rejects after 10 ms
 *   return 42;
 * });
 *
 * console.log(answer); // undefined
 * ```
 *
 * ## Where to start
 *
 * | To | Use |
 * | --- | --- |
 * | Make a flow | {@linkcode flow}, {@linkcode from}, {@linkcode fromEvent} |
 * | Work on several values at once | {@linkcode mapConcurrent}, {@linkcode flatMapMerge} |
 * | Handle failures | {@linkcode retry}, {@linkcode catchError} |
 * | Write to a stream or a response | {@linkcode pipeTo}, {@linkcode toReadableStream} |
 * | Share values or state | {@linkcode share}, {@linkcode MutableStateFlow} |
 * | Run tasks that end together | {@linkcode scope}, {@linkcode withTimeout} |
 * | Pass values between tasks | {@linkcode Channel}, {@linkcode select} |
 * | Limit work | {@linkcode Semaphore}, {@linkcode RateLimiter} |
 *
 * ## Other entry points
 *
 * This module holds all of `/scope`, `/channels`, `/flow` and `/operators`. The
 * rest are imported on their own:
 *
 * | Entry point | Holds |
 * | --- | --- |
 * | `@coldflow/flow/service` | A broker's messages, batched calls and shared runs |
 * | `@coldflow/flow/worker` | A worker pool, and flows on other threads |
 * | `@coldflow/flow/monitor` | Which stage is slow or stuck |
 * | `@coldflow/flow/testing` | Virtual time and probes |
 * | `@coldflow/flow/lint` | Rules that find a forgotten signal or `await` |
 *
 * The manual is in the package's `docs` folder, and starts at `guide.md`.
 *
 * @module
 */

export * from "./scope/mod.ts";
export * from "./channels/mod.ts";
export * from "./flow/mod.ts";
export * from "./operators/mod.ts";
