/** A user's program that touches every entry point of the installed package. */
import { chunked, filter, type Flow, toArray } from "@coldflow/flow";
import { Channel } from "@coldflow/flow/channels";
import { range } from "@coldflow/flow/flow";
import coldflow from "@coldflow/flow/lint";
import { named } from "@coldflow/flow/monitor";
import { map } from "@coldflow/flow/operators";
import { createScope, delay } from "@coldflow/flow/scope";
import { runTest } from "@coldflow/flow/testing";
import { connectFlows } from "@coldflow/flow/worker";

const squares = range(0, 5).pipe(
  filter((n) => n % 2 === 0),
  map((n) => n * n),
  named("square"),
);
// @ts-expect-error The types are real ones, and have not decayed to `any`.
squares satisfies Flow<string>;

await using app = createScope();
using channel = new Channel<string>();
app.launch((ctx) => channel.send("ready", ctx));
// @ts-expect-error The same for the other entry points.
channel satisfies Channel<number>;
// @ts-expect-error A scope is no flow.
app satisfies Flow<unknown>;
// @ts-expect-error It takes a block.
runTest satisfies () => unknown;
// @ts-expect-error It takes a port.
connectFlows satisfies () => unknown;
// @ts-expect-error It is an object.
coldflow satisfies () => unknown;
// @ts-expect-error Its iterator gives numbers.
squares[Symbol.asyncIterator] satisfies () => AsyncIterator<string>;

channel satisfies Disposable;
app satisfies AsyncDisposable;
squares.values() satisfies AsyncIterableIterator<number> & AsyncDisposable;

/** The members whose keys are symbols are methods, so a subclass can call them. */
class LoggedChannel extends Channel<string> {
  override [Symbol.dispose](): void {
    super[Symbol.dispose]();
  }
}
LoggedChannel satisfies new () => Disposable;

let elapsed = 0;
await runTest(async (test) => {
  await delay(60_000, test);
  elapsed = test.now;
});

console.log([
  JSON.stringify(await squares.pipe(chunked(2), toArray())),
  await channel.receive(),
  elapsed,
  typeof connectFlows,
].join(" "));
