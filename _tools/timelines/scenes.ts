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

/** What the page says of a picture, the code shown in it, and the run that it stands for. */
export type Scene = readonly [text: string, caption: string, script: Script];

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
    "The source runs ahead of a slow collector, and waits only when the buffer is full.",
    "source.pipe(buffer(2)).collect(slow)",
    (r) => slowly(r, 180, burst(r).pipe(buffer(2))),
  ],
  conflate: [
    "A slow collector skips to the latest value, and the source never waits.",
    "source.pipe(conflate()).collect(slow)",
    (r) => slowly(r, 220, burst(r).pipe(conflate())),
  ],
  mapConcurrent: [
    "Two calls run at once. `B` finishes first, but is emitted after `A`, and counts towards `concurrency` until then.",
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
    "`a2` waits for the earlier call with the same key. `b1` has another key, so it starts without waiting.",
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
    "Each inner flow runs to its end before the next starts, and the source waits meanwhile.",
    "source.pipe(flatMapConcat(flowFor))",
    (r) => three(r).pipe(flatMapConcat(inner(r))),
  ],
  flatMapMerge: [
    "Inner flows run side by side up to the limit, so `c` waits until the flow for `a` has ended.",
    "source.pipe(flatMapMerge(flowFor, { concurrency: 2 }))",
    (r) =>
      r.input({ a: 50, b: 150, c: 250 }, 600).pipe(
        flatMapMerge((key) => r.inner(key, [100, 300], 380), {
          concurrency: 2,
        }),
      ),
  ],
  flattenMerge: [
    "Each value is itself a flow. There is no limit here, so each is collected at once.",
    "flows.pipe(flattenMerge({ concurrency: Infinity }))",
    (r) =>
      r.input({ a: 50, b: 150, c: 250 }, 600, "flows").pipe(
        map((key) => r.inner(key, [100, 400], 480)),
        flattenMerge({ concurrency: Infinity }),
      ),
  ],
  "flatMapMerge-ordered": [
    "The values for `b` wait until those for `a` have been emitted.",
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
    "Each value that is emitted starts an inner flow, which emits more values.",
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
    "Each value is itself a flow, and cancels the one before.",
    "flows.pipe(flattenLatest())",
    (r) => three(r).pipe(map(inner(r)), flattenLatest()),
  ],
  flatMapLatest: [
    "A new value cancels the inner flow of the one before, so `a2` never comes.",
    "source.pipe(flatMapLatest(flowFor))",
    (r) => three(r).pipe(flatMapLatest(inner(r))),
  ],
  mapLatest: [
    "A new value aborts the call for the one before, so `a` has no result.",
    "source.pipe(mapLatest(call))",
    (r) =>
      three(r).pipe(
        mapLatest((key, ctx) => r.work(`call for ${key}`, key, 280, ctx)),
      ),
  ],
  transformLatest: [
    "A new value cancels the block for the previous value. What that block has already emitted is kept.",
    "source.pipe(transformLatest(emitThenWorkThenEmit))",
    (r) =>
      three(r).pipe(transformLatest(async (key, ctx) => {
        await ctx.emit(`${key}?`);
        await ctx.emit(await r.work(`block for ${key}`, key, 280, ctx));
      })),
  ],
  collectLatest: [
    "A new value aborts the collector's call for the one before.",
    "source.pipe(collectLatest(call))",
    (r) =>
      three(r).pipe(
        collectLatest((key, ctx) => r.work(`call for ${key}`, key, 280, ctx)),
      ),
  ],
  flatMapFirst: [
    "A value that comes while an inner flow runs is ignored, as `b` is.",
    "source.pipe(flatMapFirst(flowFor))",
    (r) => three(r).pipe(flatMapFirst(inner(r))),
  ],
  withLatestFrom: [
    "Each letter is paired with the latest digit, and `a` is dropped because no digit has come yet.",
    "letters.pipe(withLatestFrom(digits))",
    (r) => letters(r).pipe(withLatestFrom(digits(r)), bracketed),
  ],
  groupBy: [
    "Each key gets a flow of its own, and their outputs are merged.",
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
    "A group completes when it gets no value for `idleTimeout`. A later value with that key starts a new group.",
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
    "A chunk goes out when it is full, when its first value has waited for the timeout, or when the source ends.",
    "source.pipe(chunked(3, { timeout: 250 }))",
    (r) => typing(r).pipe(chunked(3, { timeout: 250 }), bracketed),
  ],
  batched: [
    "The collector gets all the values that came while it was busy, as one array. There is no timer.",
    "source.pipe(batched(10)).collect(slow)",
    (r) => slowly(r, 220, burst(r).pipe(batched(10), bracketed)),
  ],
  debounce: [
    "A value goes out after 200 ms with no newer one, or when the source ends.",
    "source.pipe(debounce(200))",
    (r) => typing(r).pipe(debounce(200)),
  ],
  sample: [
    "Every 200 ms, the latest value is emitted if it is new. A value that is still waiting when the source ends is dropped.",
    "source.pipe(sample(200))",
    (r) => typing(r).pipe(sample(200)),
  ],
  timeout: [
    "After 200 ms of silence the source is cancelled, and the flow fails with a `TimeoutError`.",
    "source.pipe(timeout(200))",
    (r) => typing(r).pipe(timeout(200)),
  ],
  keepAlive: [
    "The given value is emitted whenever the source has emitted nothing for the given time.",
    'source.pipe(keepAlive(250, "-"))',
    (r) => three(r).pipe(keepAlive(250, "-")),
  ],
  throttle: [
    "A value goes out at once, and those of the next 200 ms are dropped.",
    "source.pipe(throttle(200))",
    (r) => typing(r).pipe(throttle(200)),
  ],
  rateLimit: [
    "At most two values pass in any 400 ms, and the source waits so that none is dropped.",
    "source.pipe(rateLimit(2, 400))",
    (r) =>
      r.input({ a: 50, b: 150, c: 250, d: 500, e: 650 }, 950)
        .pipe(rateLimit(2, 400)),
  ],
  delayEach: [
    "Each value waits 120 ms, and so does the source.",
    "source.pipe(delayEach(120))",
    (r) => three(r).pipe(delayEach(120)),
  ],
  takeUntil: [
    "The notifier's first value cancels both inputs and completes the flow.",
    "letters.pipe(takeUntil(notifier))",
    (r) => letters(r).pipe(takeUntil(notifier(r))),
  ],
  dropUntil: [
    "Values are dropped until the notifier's first one.",
    "letters.pipe(dropUntil(notifier))",
    (r) => letters(r).pipe(dropUntil(notifier(r))),
  ],
  retry: [
    "After each failure the source starts over, with a wait that doubles.",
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
  merge: [
    "Values of all inputs go out as they come, until every input has ended.",
    "merge(letters, digits)",
    (r) => merge(letters(r), digits(r)),
  ],
  race: [
    "The input that emits first becomes the output, and the others are cancelled.",
    "race(letters, digits)",
    (r) => race(letters(r), digits(r)),
  ],
  zip: [
    "Values are paired by position, until one input ends.",
    "zip(letters, digits)",
    (r) => zip(letters(r), digits(r)).pipe(bracketed),
  ],
  combine: [
    "Once every input has a value, each update gives a tuple of the latest ones.",
    "combine(letters, digits)",
    (r) => combine(letters(r), digits(r)).pipe(bracketed),
  ],
  interval: [
    "It counts from 0 without end, waiting before each number; here `take` stops it.",
    "interval(200).pipe(take(4))",
    () => interval(200).pipe(take(4)),
  ],
  timer: [
    "It emits 0 after the wait, and completes.",
    "timer(400)",
    () => timer(400),
  ],
  tee: [
    "The source waits for the slowest terminal, and goes on when one of them finishes early.",
    "source.pipe(tee({ slow, two }))",
    async (r) => {
      await three(r).pipe(tee({
        slow: (it) => slowly(r, 200, it),
        two: (it) => r.watch("two", "output", it.pipe(take(2))).collect(),
      }));
    },
  ],
  share: [
    "One collection of the source serves all collectors, from when the first comes until the last leaves.",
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
