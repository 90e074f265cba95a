/** What each picture runs. All are over within 1,000 virtual milliseconds. */
import {
  batched,
  buffer,
  chunked,
  collectLatest,
  combine,
  conflate,
  debounce,
  delay,
  delayEach,
  dropUntil,
  expand,
  flatMapConcat,
  flatMapFirst,
  flatMapLatest,
  flatMapMerge,
  flattenLatest,
  flattenMerge,
  type Flow,
  groupBy,
  interval,
  keepAlive,
  map,
  mapConcurrent,
  mapLatest,
  merge,
  onCompletion,
  type Operator,
  race,
  rateLimit,
  retry,
  sample,
  share,
  take,
  takeUntil,
  tee,
  throttle,
  timeout,
  timer,
  transformLatest,
  withLatestFrom,
  zip,
} from "@coldflow/flow";
import { type Recorder, schedule, type Script } from "./recorder.ts";

/** The code shown above a picture, and the run that it stands for. */
export type Scene = readonly [caption: string, script: Script];

// Related operators get the same input, so that their pictures can be compared.
const burst = (r: Recorder) =>
  r.input({ a: 50, b: 105, c: 160, d: 210, e: 330 }, 400);
const typing = (r: Recorder) =>
  r.input({ a: 50, b: 120, c: 190, d: 480, e: 560, f: 850 }, 950);
const three = (r: Recorder) => r.input({ a: 50, b: 220, c: 600 }, 700);
const letters = (r: Recorder) =>
  r.input({ a: 100, b: 400, c: 520, d: 850 }, 950, "letters");
const digits = (r: Recorder) =>
  r.input({ 1: 220, 2: 300, 3: 680 }, 760, "digits");
const notifier = (r: Recorder) => r.input({ "!": 460 }, Infinity, "notifier");
const inner = (r: Recorder) => (key: string) => r.inner(key, [100, 230], 280);

/** Collects `source` as the output, and takes `ms` over each value. */
function slowly(r: Recorder, ms: number, source: Flow<unknown>): Promise<void> {
  return source.pipe(map(String))
    .collect((text, ctx) => r.work("collector", text, ms, ctx));
}

const bracketed: Operator<unknown[], string> = map((values) => `[${values}]`);

export const SCENES: Readonly<Record<string, Scene>> = {
  buffer: [
    "source.pipe(buffer(2)).collect(slow)",
    (r) => slowly(r, 180, burst(r).pipe(buffer(2))),
  ],
  conflate: [
    "source.pipe(conflate()).collect(slow)",
    (r) => slowly(r, 220, burst(r).pipe(conflate())),
  ],
  mapConcurrent: [
    "source.pipe(mapConcurrent(call, { concurrency: 2 }))",
    (r) => {
      const ms: Record<string, number> = { a: 350, b: 150, c: 200, d: 300 };
      return r.input({ a: 50, b: 120, c: 200, d: 500 }, 600).pipe(
        mapConcurrent(
          (key, ctx) => r.work(`call for ${key}`, key, ms[key], ctx),
          { concurrency: 2 },
        ),
      );
    },
  ],
  "mapConcurrent-key": [
    "source.pipe(mapConcurrent(call, { concurrency: 2, key: letterOf }))",
    (r) =>
      r.input({ a1: 50, a2: 150, b1: 250 }, 600).pipe(
        mapConcurrent((it, ctx) => r.work(`call for ${it}`, it, 300, ctx), {
          concurrency: 2,
          key: (it) => it[0],
        }),
      ),
  ],
  flatMapConcat: [
    "source.pipe(flatMapConcat(flowFor))",
    (r) => three(r).pipe(flatMapConcat(inner(r))),
  ],
  flatMapMerge: [
    "source.pipe(flatMapMerge(flowFor, { concurrency: 2 }))",
    (r) =>
      r.input({ a: 50, b: 150, c: 250 }, 600).pipe(
        flatMapMerge((key) => r.inner(key, [100, 300], 380), {
          concurrency: 2,
        }),
      ),
  ],
  flattenMerge: [
    "flows.pipe(flattenMerge({ concurrency: Infinity }))",
    (r) =>
      r.input({ a: 50, b: 150, c: 250 }, 600, "flows").pipe(
        map((key) => r.inner(key, [100, 400], 480)),
        flattenMerge({ concurrency: Infinity }),
      ),
  ],
  "flatMapMerge-ordered": [
    "source.pipe(flatMapMerge(flowFor, { concurrency: 2, ordered: true }))",
    (r) =>
      r.input({ a: 50, b: 150, c: 250 }, 600).pipe(
        flatMapMerge(
          (key) =>
            r.inner(
              key,
              key === "a" ? [100, 300] : [200],
              key === "a" ? 400 : 260,
            ),
          {
            concurrency: 2,
            ordered: true,
          },
        ),
      ),
  ],
  expand: [
    "source.pipe(expand(childrenOf, { concurrency: 2 }))",
    (r) =>
      r.input({ a: 50 }, 100).pipe(
        expand<string>(
          (key) => r.inner(key, key.length < 2 ? [150, 300] : [], 350),
          { concurrency: 2 },
        ),
      ),
  ],
  flattenLatest: [
    "flows.pipe(flattenLatest())",
    (r) => three(r).pipe(map(inner(r)), flattenLatest()),
  ],
  flatMapLatest: [
    "source.pipe(flatMapLatest(flowFor))",
    (r) => three(r).pipe(flatMapLatest(inner(r))),
  ],
  mapLatest: [
    "source.pipe(mapLatest(call))",
    (r) =>
      three(r).pipe(
        mapLatest((key, ctx) => r.work(`call for ${key}`, key, 280, ctx)),
      ),
  ],
  transformLatest: [
    "source.pipe(transformLatest(emitThenWorkThenEmit))",
    (r) =>
      three(r).pipe(transformLatest(async (key, ctx) => {
        await ctx.emit(`${key}?`);
        await ctx.emit(await r.work(`block for ${key}`, key, 280, ctx));
      })),
  ],
  collectLatest: [
    "source.pipe(collectLatest(call))",
    (r) =>
      three(r).pipe(
        collectLatest((key, ctx) => r.work(`call for ${key}`, key, 280, ctx)),
      ),
  ],
  flatMapFirst: [
    "source.pipe(flatMapFirst(flowFor))",
    (r) => three(r).pipe(flatMapFirst(inner(r))),
  ],
  withLatestFrom: [
    "letters.pipe(withLatestFrom(digits))",
    (r) => letters(r).pipe(withLatestFrom(digits(r)), bracketed),
  ],
  groupBy: [
    "source.pipe(groupBy(letterOf, (group) => group.pipe(delayEach(150))))",
    (r) =>
      r.input({ a1: 50, b1: 150, a2: 350, b2: 480, a3: 700 }, 920).pipe(
        groupBy(
          (value) => value[0],
          (group, key) =>
            r.watch(`flow for ${key}`, "inner", group.pipe(delayEach(150))),
        ),
      ),
  ],
  "groupBy-idleTimeout": [
    "source.pipe(groupBy(letterOf, (group) => group, { idleTimeout: 250 }))",
    (r) => {
      let groups = 0;
      return r.input({ a1: 50, a2: 200, a3: 650 }, 800).pipe(
        groupBy(
          (it) => it[0],
          (group) => r.watch(`group ${++groups}`, "inner", group),
          { idleTimeout: 250 },
        ),
      );
    },
  ],
  chunked: [
    "source.pipe(chunked(3, { timeout: 250 }))",
    (r) => typing(r).pipe(chunked(3, { timeout: 250 }), bracketed),
  ],
  batched: [
    "source.pipe(batched(10)).collect(slow)",
    (r) => slowly(r, 220, burst(r).pipe(batched(10), bracketed)),
  ],
  debounce: [
    "source.pipe(debounce(200))",
    (r) => typing(r).pipe(debounce(200)),
  ],
  sample: ["source.pipe(sample(200))", (r) => typing(r).pipe(sample(200))],
  timeout: ["source.pipe(timeout(200))", (r) => typing(r).pipe(timeout(200))],
  keepAlive: [
    'source.pipe(keepAlive(250, "-"))',
    (r) => three(r).pipe(keepAlive(250, "-")),
  ],
  throttle: [
    "source.pipe(throttle(200))",
    (r) => typing(r).pipe(throttle(200)),
  ],
  rateLimit: [
    "source.pipe(rateLimit(2, 400))",
    (r) =>
      r.input({ a: 50, b: 150, c: 250, d: 500, e: 650 }, 950)
        .pipe(rateLimit(2, 400)),
  ],
  delayEach: [
    "source.pipe(delayEach(120))",
    (r) => three(r).pipe(delayEach(120)),
  ],
  takeUntil: [
    "letters.pipe(takeUntil(notifier))",
    (r) => letters(r).pipe(takeUntil(notifier(r))),
  ],
  dropUntil: [
    "letters.pipe(dropUntil(notifier))",
    (r) => letters(r).pipe(dropUntil(notifier(r))),
  ],
  retry: [
    "source.pipe(retry(2, { backoff: { initial: 100, jitter: 0 } }))",
    (r) => {
      let tries = 0;
      const flaky = schedule({ a: 80 }, 180).pipe(onCompletion<string>(() => {
        if (++tries < 3) throw new Error("Not yet");
      }));
      return r.watch("source", "input", flaky)
        .pipe(retry(2, { backoff: { initial: 100, jitter: 0 } }));
    },
  ],
  merge: ["merge(letters, digits)", (r) => merge(letters(r), digits(r))],
  race: ["race(letters, digits)", (r) => race(letters(r), digits(r))],
  zip: [
    "zip(letters, digits)",
    (r) => zip(letters(r), digits(r)).pipe(bracketed),
  ],
  combine: [
    "combine(letters, digits)",
    (r) => combine(letters(r), digits(r)).pipe(bracketed),
  ],
  interval: [
    "interval(200).pipe(take(4))",
    () => interval(200).pipe(take(4)),
  ],
  timer: ["timer(400)", () => timer(400)],
  tee: [
    "source.pipe(tee({ slow, two }))",
    async (r) => {
      await three(r).pipe(tee({
        slow: (it) => slowly(r, 200, it),
        two: (it) => r.watch("two", "output", it.pipe(take(2))).collect(),
      }));
    },
  ],
  share: [
    "source.pipe(share())",
    async (r) => {
      const shared = r.input({ a: 100, b: 300, c: 500, d: 700 }, Infinity)
        .pipe(share());
      const listen = async (label: string, from: number, to: number) => {
        await delay(from);
        await r.watch(label, "output", shared)
          .pipe(takeUntil(timer(to - from))).collect();
      };
      await Promise.all([
        listen("collector 1", 0, 600),
        listen("collector 2", 200, 850),
      ]);
    },
  ],
};
