/** What to write in place of Kotlin's functions that take more than a line. */
import { deepEqual, rejects } from "node:assert/strict";
import {
  Channel,
  collectLatest,
  createScope,
  delay,
  distinctUntilChanged,
  first,
  fold,
  map,
  MutableSharedFlow,
  range,
  scope,
} from "@coldflow/flow";

// `cancelChildren`: launch the jobs inside one parent job. Cancelling that job
// cancels them all, and does not fail your own scope.
export const heard: string[] = [];
await scope(({ launch }) => {
  launch(async (children) => {
    const table = new Channel<string>();
    children.launch(async (ctx) => {
      for await (const ball of table.values(ctx)) {
        await table.send(`${ball} pong`, ctx);
      }
    });
    await table.send("ping", children);
    heard.push(await table.receive(children));
    children.cancel();
  });
});

deepEqual(heard, ["ping pong"]);

// `async` under a supervisor: a failure goes to `onError` unless `result()` has
// already been called, so call it right after `launch`.
await scope(async (ctx) => {
  const result = ctx.launch(() => Promise.reject(new Error("Late"))).result();
  result.catch(() => {}); // it is awaited below
  await delay(1, ctx);

  await rejects(result, /Late/);
}, { supervisor: true });

// `groupBy`, as a terminal.
const groups = await range(0, 4).pipe(
  fold(new Map<number, number[]>(), (groups, n) => {
    const group = groups.get(n % 2) ?? [];
    group.push(n);
    return groups.set(n % 2, group);
  }),
);
deepEqual([...groups], [[0, [0, 2]], [1, [1, 3]]]);

// A `SharingStarted` that runs the upstream only for two subscribers or more.
await using app = createScope();
const shared = new MutableSharedFlow<number>();
app.launch((job) =>
  shared.subscriptionCount.pipe(
    map((count) => count >= 2),
    distinctUntilChanged(),
    collectLatest(async (isWanted, ctx) => {
      if (isWanted) await range(0, 4).collect((n) => shared.emit(n, ctx), ctx);
    }, job),
  )
);
deepEqual(await Promise.all([shared.pipe(first()), shared.pipe(first())]), [
  0,
  0,
]);
