// deno-fmt-ignore-file
/**
 * Every operator, terminal and multi-flow builder joins the contract with one
 * line: its arguments by name, and where it departs from a plain pass-through.
 * The suite swaps each argument in turn for one that fails, waits or is invalid.
 */
import { PassThrough } from "node:stream";
import * as lib from "@coldflow/flow";
import { handleMessages } from "@coldflow/flow/service";
import { builder, operator, SOURCE, terminal } from "./row.ts";

const same = (value: unknown) => value;
const yes = () => true;
const no = () => false;
const nothing = () => {};
const boxed = (value: unknown) => [value];
const latest = (_: unknown, value: unknown) => value;
const rethrow = (error: unknown) => Promise.reject(error);
const pass = (value: unknown, { emit }: lib.Emitter<unknown>) => emit(value);

const EMPTY = lib.emptyFlow();
const SILENT = lib.timer(Infinity);
const ONE = lib.flowOf(1);
const ONES = ONE.pipe(lib.repeat(Infinity));
const ODD = [undefined, null, NaN];
const BOXED = ODD.map(boxed);
const BEFORE_ONE = ODD.map((value) => [value, 1]);
const AFTER_ONE = ODD.map((value) => [1, value]);
/** A default buffer, the value with the collector, and one that waits to be sent. */
const BUFFERED = 64 + 2;

export const TABLE = [
  // Transform
  operator(lib.map, { transform: same }),
  operator(lib.mapNotNullish, { transform: same }, { gives: [NaN] }),
  operator(lib.filter, { predicate: yes }),
  operator(lib.filterNot, { predicate: no }),
  operator(lib.filterNotNullish, {}, { gives: [NaN] }),
  operator(lib.filterInstanceOf, { type: Array }, { notCallback: "type", input: boxed, gives: BOXED }),
  operator(lib.transform, { block: pass }),
  operator(lib.transformWhile, { block: (value: unknown, emitter: lib.Emitter<unknown>) => pass(value, emitter).then(yes) }),
  operator(lib.onEach, { action: nothing }),
  operator(lib.withIndex, {}, { gives: ODD.map((value, index) => ({ index, value })) }),
  operator(lib.scan, { initial: undefined, reducer: latest }, { holds: 1, gives: [undefined, ...ODD] }),
  operator(lib.runningReduce, { reducer: latest }, { holds: 1 }),
  operator(lib.distinctUntilChanged, { equals: Object.is }, { holds: 1 }),
  operator(lib.distinctUntilChangedBy, { keyOf: same }, { holds: 1 }),
  operator(lib.pairwise, {}, { reads: 2, holds: 1, gives: [[undefined, null], [null, NaN]] }),
  operator(lib.windowed, { size: 2, options: { step: 1 } }, { reads: 2, holds: 2, gives: [[undefined, null], [null, NaN]] }),
  operator(lib.flatMapConcat, { transform: boxed }),
  operator(lib.flattenConcat, {}, { input: lib.flowOf }),

  // Text
  operator(lib.lines, { options: { encoding: "utf-8", fatal: true, maxLength: 99 } }, { input: (value) => `${value}\n`, gives: ODD.map(String) }),
  operator(lib.lines, {}, { form: "bytes", reads: 2, input: (value) => new TextEncoder().encode(`\n${value}`), gives: ["", ...ODD.map(String)] }),

  // Streams
  operator(lib.through, { create: () => new TransformStream() }, { form: "web", reads: 2 }),
  operator(lib.through, { create: () => new PassThrough({ objectMode: true, highWaterMark: 1 }) }, { form: "Node", reads: 3, input: boxed, gives: BOXED }),

  // Limit
  operator(lib.take, { count: Infinity }),
  operator(lib.take, { count: 3 }, { form: "3", stopsAfter: 3 }),
  operator(lib.takeWhile, { predicate: yes }),
  operator(lib.takeWhile, { predicate: yes, options: { inclusive: true } }, { form: "inclusive" }),
  operator(lib.drop, { count: 1 }, { reads: 2, gives: [null, NaN] }),
  operator(lib.dropWhile, { predicate: no }),
  operator(lib.takeUntil, { notifier: SILENT }),
  operator(lib.dropUntil, { notifier: ONE }),

  // Lifecycle
  operator(lib.onStart, { action: nothing }),
  operator(lib.onEmpty, { action: nothing }, { callsOn: "empty" }),
  operator(lib.catchError, { handler: rethrow }, { callsOn: "failure" }),
  operator(lib.onCompletion, { action: nothing }, { callsOn: "any end" }),

  // Retry
  operator(lib.retry, { times: 1, options: { when: yes } }, { callsOn: "failure" }),
  operator(lib.retry, { times: 1, options: { backoff: { initial: 5, factor: 2, max: 9, jitter: 0 } } }, { form: "backoff" }),
  operator(lib.retry, { times: 1, options: { resetOnValue: false, delay: () => 5, onRetry: nothing } }, { form: "hooks", callsOn: "failure" }),
  operator(lib.retryWhen, { predicate: (_: unknown, attempt: number) => attempt < 1 }, { callsOn: "failure" }),
  operator(lib.repeat, { times: 2 }, { gives: [...ODD, ...ODD] }),

  // Buffer
  operator(lib.buffer, {}, { reads: BUFFERED }),
  operator(lib.buffer, { capacity: 0 }, { form: "0", reads: 2 }),
  operator(lib.buffer, { capacity: 2, options: { overflow: "dropLatest" } }, { form: "dropLatest", keeps: 3 }),
  operator(lib.conflate, {}, { keeps: 2 }),

  // Concurrent
  operator(lib.mapConcurrent, { transform: same, options: { concurrency: 2 } }, { reads: 3 }),
  operator(lib.mapConcurrent, { transform: same, options: { concurrency: 2, ordered: false } }, { form: "unordered", reads: 3 }),
  operator(lib.mapConcurrent, { transform: same, options: { concurrency: 2, key: nothing } }, { form: "key", reads: 3 }),
  operator(lib.mapConcurrent, { transform: same, options: { concurrency: 2, onUndelivered: nothing } }, { form: "onUndelivered", notCallback: "onUndelivered", reads: 3 }),
  operator(handleMessages, { handle: nothing, options: { concurrency: 2, ack: nothing, release: nothing } }, { form: "ack", notCallback: "release", reads: 3 }),
  operator(handleMessages, { handle: nothing, options: { concurrency: 2, buffer: 0, key: nothing, commit: nothing, partition: nothing } }, { form: "commit", reads: 3 }),
  operator(lib.flatMapMerge, { transform: boxed, options: { concurrency: 2, ordered: true } }, { form: "ordered", reads: 3 }),
  operator(lib.expand, { transform: () => [], options: { concurrency: 2 } }),
  operator(lib.flattenLatest, {}, { input: lib.flowOf, keeps: BUFFERED }),
  operator(lib.flatMapMerge, { transform: boxed, options: { concurrency: 2 } }, { reads: BUFFERED + 2 }),
  operator(lib.flattenMerge, { options: { concurrency: 2 } }, { input: lib.flowOf, reads: BUFFERED + 2 }),
  operator(lib.flatMapLatest, { transform: boxed }, { keeps: BUFFERED }),
  operator(lib.mapLatest, { transform: same }, { keeps: BUFFERED }),
  operator(lib.transformLatest, { block: pass }, { keeps: BUFFERED }),
  operator(lib.flatMapFirst, { transform: boxed }, { keeps: 1 }),
  operator(lib.withLatestFrom, [ONE], { gives: BEFORE_ONE }),
  operator(lib.withLatestFrom, [], { form: "no others", gives: BOXED }),
  operator(lib.groupBy, { keyOf: nothing, transform: same, options: { maxGroups: 1 } }, { reads: 2 * BUFFERED }),
  operator(lib.groupBy, { keyOf: nothing, transform: same, options: { idleTimeout: 5 } }, { form: "idleTimeout", reads: 3 * BUFFERED }),

  // Batch
  operator(lib.chunked, { size: 9, options: { weight: () => 1, maxWeight: 2 } }, { form: "weight", reads: 2, gives: [[undefined, null], [NaN]] }),
  operator(lib.chunkedBy, { keyOf: same }, { reads: 2, holds: 1, gives: BOXED }),
  operator(lib.chunked, { size: 2 }, { reads: 2, gives: [[undefined, null], [NaN]] }),
  operator(lib.chunked, { size: 2, options: { timeout: 5 } }, { form: "timeout", reads: 2, gives: BOXED }),
  operator(lib.batched, { max: 2 }, { reads: 5, gives: BOXED }),

  // Time
  operator(lib.debounce, { ms: 5 }, { keeps: 10 }),
  operator(lib.debounce, { ms: () => 5 }, { form: "function", keeps: 10 }),
  operator(lib.sample, { ms: 7 }, { keeps: 1 }),
  operator(lib.timeout, { ms: 1000 }, { reads: 2 }),
  operator(lib.timeout, { ms: 1000, options: { first: 2000 } }, { form: "first", reads: 2 }),
  operator(lib.keepAlive, { ms: 1000, value: undefined }),
  operator(lib.throttle, { ms: 5 }),
  operator(lib.throttle, { ms: 5, options: { leading: false, trailing: true } }, { form: "trailing", keeps: 10 }),
  operator(lib.rateLimit, { count: 1, perMs: 30 }),
  operator(lib.delayEach, { ms: 5 }),
  operator(lib.yieldEvery, { count: 2 }),

  // Share
  operator(lib.share, { options: { replay: 0 } }, { reads: BUFFERED }),

  // Terminal
  terminal(lib.toArray, {}, { holds: Infinity }),
  terminal(lib.toSet, {}, { holds: Infinity, gives: new Set(ODD) }),
  terminal(lib.toMap, {}, { input: (value) => [value, value], holds: Infinity, gives: new Map(ODD.map((value) => [value, value])) }),
  terminal(lib.first, {}, { stopsAfter: 1, gives: undefined }),
  terminal(lib.firstOrUndefined, {}, { stopsAfter: 1, gives: undefined }),
  terminal(lib.last, {}, { holds: 1, gives: NaN }),
  terminal(lib.lastOrUndefined, {}, { holds: 1, gives: NaN }),
  terminal(lib.single, {}, { stopsAfter: 2, takesOne: true, holds: 1, gives: undefined }),
  terminal(lib.singleOrUndefined, {}, { stopsAfter: 2, gives: undefined }),
  terminal(lib.find, { predicate: (value: unknown) => value !== undefined }, { stopsAfter: 1, gives: null }),
  terminal(lib.fold, { initial: undefined, reducer: latest }, { holds: 1, gives: NaN }),
  terminal(lib.reduce, { reducer: latest }, { reads: 2, holds: 1, gives: NaN }),
  terminal(lib.count, {}, { gives: 3 }),
  terminal(lib.some, { predicate: yes }, { stopsAfter: 1, gives: true }),
  terminal(lib.every, { predicate: yes }, { gives: true }),
  terminal(lib.every, { predicate: no }, { form: "refused", stopsAfter: 1, gives: false }),
  terminal(lib.none, { predicate: yes }, { stopsAfter: 1, gives: false }),
  terminal(lib.collectLatest, { action: nothing }, { reads: 2, gives: undefined }),
  terminal(lib.tee, { terminals: { all: (it: lib.Flow<unknown>) => it.pipe(lib.count()) } }, { notCallback: "all", gives: { all: 3 } }),

  // Builders
  builder(lib.concat, [SOURCE], { form: "source" }),
  builder(lib.concat, [SOURCE, EMPTY], { form: "source, other" }),
  builder(lib.concat, [EMPTY, SOURCE], { form: "other, source" }),
  builder(lib.merge, [SOURCE], { form: "source", reads: BUFFERED }),
  builder(lib.merge, [SOURCE, EMPTY], { form: "source, other", reads: BUFFERED }),
  builder(lib.race, [SOURCE], { form: "source" }),
  builder(lib.race, [SILENT, SOURCE], { form: "other, source" }),
  builder(lib.zip, [SOURCE], { form: "source", gives: BOXED }),
  builder(lib.zip, [SOURCE, ONES], { form: "source, other", gives: BEFORE_ONE }),
  builder(lib.zip, [ONES, SOURCE], { form: "other, source", reads: 2, gives: AFTER_ONE }),
  builder(lib.combine, [SOURCE], { form: "source", reads: 2, holds: 1, gives: BOXED }),
  builder(lib.combine, [ONE, SOURCE], { form: "other, source", reads: 2, holds: 1, gives: AFTER_ONE }),
];
