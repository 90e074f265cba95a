/** Programs that must give the same results on every engine. */
import * as f from "@coldflow/flow";
import { yieldToEventLoop } from "../../_core/event_loop.ts";

/** Firefox and QuickJS call a stack overflow an `InternalError`. */
const nameOf = ({ name }) => name === "InternalError" ? "RangeError" : name;

const LEVELS = {
  launch: (scope, next) => void scope.launch(next),
  scope: (context, next) => f.scope(next, context),
  withTimeout: (context, next) => f.withTimeout(Infinity, next, context),
  collect: (context, next) => f.flow(next).collect(undefined, context),
};

const FOLDS = {
  map: f.map((it) => it),
  merge: (source) => f.merge(source, f.emptyFlow()),
  concat: (source) => f.concat(source, f.emptyFlow()),
  zip: (source) => f.zip(source),
  mapConcurrent: f.mapConcurrent((it) => it, { concurrency: 1 }),
};

/** Gives the distinct outcomes of nesting without end, and of deep folds. */
export async function nesting() {
  const endless = new Set();
  for (const level of Object.values(LEVELS)) {
    for (const aborts of [false, true]) {
      const controller = new AbortController();
      const descend = (context) => level(context, descend);
      const ended = f.scope(descend, controller);
      if (aborts) controller.abort();
      endless.add(await ended.catch(nameOf));
    }
  }
  const folded = async (depth) => {
    const outcomes = new Set();
    for (const wrap of Object.values(FOLDS)) {
      let source = f.flowOf(1);
      for (let n = 0; n < depth; n++) source = wrap(source);
      outcomes.add(await source.pipe(f.count()).catch(nameOf));
    }
    return [...outcomes];
  };
  return {
    endless: [...endless],
    shallow: await folded(300),
    deep: await folded(50_000),
  };
}

/** Ends only if a timer and `request` get on between its turns. */
export async function turns(request) {
  const events = [];
  setTimeout(() => events.push("timer"), 5);
  request().then((it) => it.text()).then(() => events.push("response"));
  while (events.length < 2) await yieldToEventLoop(undefined);
  return events.sort();
}

/** Uses each layer of the library, and no global but the timers. */
export async function sample() {
  const squares = await f.range(0, 6).pipe(
    f.filter((n) => n % 2 === 0),
    f.mapConcurrent((n, ctx) => f.delay(5 - n, ctx).then(() => n * n), {
      concurrency: 3,
    }),
    f.buffer(),
    f.toArray(),
  );

  const cleanups = [];
  const endless = f.flow(async (ctx) => {
    try {
      await ctx.emit("first");
      await f.delay(Infinity, ctx);
    } catch (error) {
      cleanups.push(error.name);
      throw error;
    }
  });
  await endless.pipe(f.first());
  // A timeout that expires before the flow has started leaves no cleanup to see.
  for (let ms = 1; cleanups.length === 1; ms *= 2) {
    await f.withTimeoutOrUndefined(
      ms,
      (ctx) => endless.collect(undefined, ctx),
    );
  }
  await f.scope(({ launch }) => {
    launch((ctx) => endless.collect(undefined, ctx)).cancel();
  });

  const ticks = await f.scope((scope) =>
    f.consumeAsFlow(f.ticker(scope, 1)).pipe(f.take(2), f.count())
  );

  const state = new f.MutableStateFlow(1);
  const doubled = f.deriveState([state], (n) => 2 * n);
  const pair = f.combine(doubled, f.timer(1).pipe(f.map(() => "kg")));
  state.value = 2;

  let attempts = 0;
  const failure = await f.withRetry(2, () => {
    throw new Error(`Attempt ${++attempts}`);
  }, { backoff: { initial: 1 } }).catch((error) => error.message);

  const iterated = [];
  for await (const n of f.range(0, 3).pipe(f.debounce(1))) iterated.push(n);

  return {
    squares,
    cleanups,
    ticks,
    pair: await pair.pipe(f.first()),
    failure,
    iterated,
  };
}

/** Fails with nobody to throw to. */
export function failUncaught() {
  new f.MutableStateFlow(0).subscribe(() => {
    throw new Error("Nobody catches this");
  });
}

/** Each engine has its own words for a terminated stream, and `through` must know them. */
export function terminated() {
  const untilTwo = () =>
    new TransformStream({
      transform: (n, output) => n < 2 ? output.enqueue(n) : output.terminate(),
    });
  return f.range(0, 10).pipe(f.through(untilTwo), f.toArray());
}
