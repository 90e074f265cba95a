// deno-fmt-ignore-file
/**
 * What random programs are made of. An operator joins with its line in the
 * contract's table. A line here varies its arguments too.
 */
import { EventEmitter } from "node:events";
import { PassThrough, Readable } from "node:stream";
import * as f from "@coldflow/flow";
import type { Context, Emitter, Flow, Operator, Scope } from "@coldflow/flow";
import { call, rewrite } from "../contract/row.ts";
import { TABLE } from "../contract/table.ts";
import { type Kit, storage, Tenant } from "./kit.ts";

type Any = Flow<unknown>;
type Catalogue<T> = Record<string, (k: Kit) => T>;

const same = (value: unknown, _: Context) => value;
const second = (_: unknown, value: unknown) => value;
const nothing = () => {};
const pass = (value: unknown, { emit }: Emitter<unknown>) => emit(value);
const greet = ({ emit }: Emitter<unknown>) => emit("extra");
const limit = (k: Kit) => ({ concurrency: k.size() });
const started = (k: Kit) => k.pick("eagerly", "lazily", undefined) ?? f.whileSubscribed({ stopTimeout: k.pick(0, 3) });

/** Binds a value that a line needs once, at the time of building. */
const using = <T, R>(value: T, make: (value: T) => R): R => make(value);

/** A flow that never completes ends by a timer here, so that a hang shows as one. */
const bounded = (k: Kit, source: Any): Any => source.pipe(f.takeUntil(f.timer(4 * k.ms())));

/** Gives `publish` a few values from outside. */
function hot(k: Kit, source: Any, publish: (value: number) => void): Any {
  const gap = k.ms();
  for (let n = 1; n <= 4; n++) k.at(n * gap, () => publish(n));
  return bounded(k, source);
}

/** Collects what `make` builds in a scope, whose jobs are then cancelled. */
function scoped(make: (source: Any, scope: Scope) => Any): Operator<unknown> {
  return (source) => f.flow((ctx) => f.scope(async (outer) => {
    const ready = new f.Channel<Any>({ capacity: 1 });
    const job = outer.launch(async (own) => {
      ready.trySend(make(source, own));
      await f.delay(Infinity, own);
    });
    await (await ready.receive(outer)).collect(ctx.emit, outer);
    job.cancel();
  }, ctx));
}

/** An async generator over a script, which heeds its signal. */
function generator(script: ReturnType<Kit["script"]>) {
  return async function* ({ signal }: Context) {
    const values: number[] = [];
    await script((value) => values.push(value), { signal });
    yield* values;
  };
}

/** Each result must reach the next step or `onUndelivered`, once. */
function resources(k: Kit, source: Any): Any {
  const open = new Set<unknown>();
  const acquire = k.fn((_: unknown, __: Context) => ({}));
  const hold = (resource: object) => (open.add(resource), resource);
  const release = (resource: unknown) => k.expect(open.delete(resource), "A result came twice");
  const cleanUp = k.fn((_: object) => {});
  k.checks.push(() => k.expect(open.size === 0, "A result was lost"));
  return source.pipe(
    f.mapConcurrent((value, ctx) => using(acquire(value, ctx), (it) => it instanceof Promise ? it.then(hold) : hold(it)), {
      ...limit(k),
      ordered: k.flag(),
      buffer: k.pick(0, 1, 3),
      onUndelivered: (resource) => (release(resource), cleanUp({})),
    }),
    f.onEach(release),
  );
}

/** A source that holds something open from `open` until `close`, which must come once. */
function holding(k: Kit, make: (open: () => void, close: () => void) => f.FlowInput<unknown>): Any {
  return f.from(() => {
    let isOpen = false;
    const open = () => { isOpen = true; k.running++; };
    const close = () => { k.expect(isOpen, "A source was closed twice"); isOpen = false; k.running--; };
    return make(open, close);
  });
}

/** Emits each value in an async context of its own. */
function tenants(script: ReturnType<Kit["script"]>): Any {
  return f.flow((ctx) => using({}, (run) => script(() => using(new Tenant(run), (it) => storage.run(it, () => ctx.emit(it))), ctx)));
}

/** Each collection that starts must get its `onCompletion`, once. */
export function completing(k: Kit, source: Any): Any {
  let open = 0;
  k.checks.push(() => k.expect(open === 0, "An onCompletion did not run exactly once"));
  return source.pipe(f.onStart(() => void open++), f.onCompletion(() => void open--));
}

/** Sources that never end and never let a timer fire. */
export const BUSY_SOURCES: Catalogue<Any> = {
  range: () => f.range(0, Infinity),
  flow: () => f.flow(async ({ emit }) => { while (true) await emit(0); }),
  generator: () => f.from(function* () { while (true) yield 0; }),
  "async generator": () => f.from(async function* () { while (true) yield 0; }),
  "web stream": () => f.from(() => new ReadableStream({ pull: (controller) => controller.enqueue(0) })),
  channelFlow: () => f.channelFlow(async ({ send }) => { while (true) await send(0); }),
  state: () => using(new f.MutableStateFlow(0), (it) => it.pipe(f.onEach(() => it.value++))),
};

export const SOURCES: Catalogue<Any> = {
  flow: (k) => using(k.script(), (script) => f.flow((ctx) => script(ctx.emit, ctx))),
  "flow ": (k) => SOURCES.flow(k),
  "flow  ": (k) => SOURCES.flow(k),
  tenants: (k) => tenants(k.script()),
  "tenants ": (k) => SOURCES.tenants(k),
  "tenants  ": (k) => SOURCES.tenants(k),
  channelFlow: (k) => using(k.script(), (script) => f.channelFlow((p) => { p.launch((job) => script(p.send, job)); return script(p.send, p); })),
  callbackFlow: (k) => using(k.script(), (script) => f.callbackFlow((p) => { p.launch((job) => script(p.trySend, job).then(() => p.close())); return p.awaitClose(); })),
  flowOf: () => f.flowOf(1, 2, 3),
  emptyFlow: () => f.emptyFlow(),
  range: (k) => f.range(0, k.pick(2, 5)),
  timer: (k) => f.timer(k.ms()),
  interval: (k) => f.interval(k.ms()).pipe(f.take(3)),
  "from a set": () => f.from(new Set([1, 2])),
  "from a generator": (k) => f.from(generator(k.script())),
  "from a call": (k) => f.from<unknown>(k.fn((_: Context) => [1, 2])),
  "from an iterator": (k) => holding(k, function* (open, close) { open(); try { yield* [1, 2, 3]; } finally { close(); } }),
  "from a web stream": (k) => holding(k, (open, close) => using([1, 2, 3], (left) => new ReadableStream({ start: open, cancel: close, pull: (it) => left.length ? it.enqueue(left.shift()) : (it.close(), close()) }, { highWaterMark: 0 }))),
  "from a Node stream": (k) => holding(k, (open, close) => (open(), using([1, 2, 3], (left) => new Readable({ objectMode: true, read() { this.push(left.shift() ?? null); }, destroy: (error, done) => (close(), done(error)) })))),
  "from an Observable": (k) => holding(k, (open, close) => ({ subscribe(it: f.Observer<number>) { open(); [1, 2, 3].forEach((n) => it.next(n)); it.complete(); return { unsubscribe: close }; } })),
  fromAsync: (k) => f.fromAsync(k.inner()),
  fromEvent: (k) => using(new EventEmitter().setMaxListeners(0), (it) => (k.checks.push(() => k.expect(it.eventNames().length === 0, "A listener was left")), hot(k, f.fromEvent(it, "x"), (n) => it.emit("x", n)))),
  MutableSharedFlow: (k) => using(new f.MutableSharedFlow({ replay: k.pick(0, 1) }), (it) => hot(k, it, (n) => it.emit(n))),
  MutableStateFlow: (k) => using(new f.MutableStateFlow(0), (it) => hot(k, it, (n) => it.value = n)),
  deriveState: (k) => using(new f.MutableStateFlow(0), (it) => hot(k, f.deriveState([it], (n) => n >> 1), (n) => it.value = n)),
  receiveAsFlow: (k) => using(new f.Channel({ capacity: 9 }), (it) => hot(k, f.receiveAsFlow(it), (n) => it.trySend(n))),
};

export const OPERATORS: Catalogue<Operator<unknown>> = {
  map: (k) => f.map(k.fn(same)),
  mapNotNullish: (k) => f.mapNotNullish(k.fn(same)),
  filter: (k) => f.filter(k.test()),
  filterNot: (k) => f.filterNot(k.test()),
  filterNotNullish: () => f.filterNotNullish(),
  filterInstanceOf: () => f.filterInstanceOf(Number),
  onEach: (k) => f.onEach(k.fn(same)),
  transform: (k) => f.transform(k.fn(pass)),
  transformWhile: (k) => f.transformWhile(k.fn((value: unknown, ctx: Emitter<unknown>) => pass(value, ctx).then(() => value !== 1))),
  withIndex: () => f.withIndex(),
  scan: (k) => f.scan(0, k.fn(second)),
  runningReduce: (k) => f.runningReduce(k.fn(second)),
  distinctUntilChanged: (k) => f.distinctUntilChanged(k.test()),
  distinctUntilChangedBy: (k) => f.distinctUntilChangedBy(k.key()),
  pairwise: () => f.pairwise(),
  windowed: (k) => f.windowed(k.size()),
  lines: () => (source) => source.pipe(f.map(() => "a\nb"), f.lines()),
  through: () => f.through(() => new TransformStream()),
  "through a Node stream": () => f.through(() => new PassThrough({ objectMode: true })),
  take: (k) => f.take(k.pick(1, 2, 3, 0)),
  "take ": (k) => f.take(k.size()),
  takeWhile: (k) => f.takeWhile(k.test(), { inclusive: k.flag() }),
  drop: (k) => f.drop(k.size()),
  dropWhile: (k) => f.dropWhile(k.test()),
  takeUntil: (k) => f.takeUntil(k.flow()),
  "takeUntil a time": (k) => f.takeUntil(f.timer(k.ms())),
  "takeUntil a signal": (k) => using(new AbortController(), (it) => (k.at(k.ms(), () => it.abort()), f.takeUntil(it.signal))),
  dropUntil: (k) => f.dropUntil(k.flow()),
  onStart: (k) => f.onStart(k.fn(greet)),
  onEmpty: (k) => f.onEmpty(k.fn(greet)),
  onCompletion: (k) => f.onCompletion(k.fn((_: unknown, ctx: f.Completion<unknown>) => ctx.status !== "failed" && greet(ctx))),
  catchError: (k) => f.catchError(k.handler((_: unknown, ctx: Emitter<unknown>) => greet(ctx))),
  retry: (k) => f.retry(k.size(), { when: k.handler(() => true), onRetry: k.fn(nothing), backoff: k.flag() ? { initial: 2, jitter: 0 } : undefined }),
  retryWhen: (k) => f.retryWhen(k.handler((_: unknown, attempt: number) => attempt < 1)),
  repeat: () => f.repeat(2),
  buffer: (k) => f.buffer(k.pick(undefined, 0, 1)),
  "dropping buffer": (k) => f.buffer(1, { overflow: k.pick("dropOldest", "dropLatest"), onUndelivered: () => k.expectOwnContext() }),
  // `drop` keeps it from fusing into a channel, which does not await the handler.
  onUndelivered: (k) => using(k.fn((_: object) => {}), (fn) => (source) => source.pipe(f.buffer(1, { onUndelivered: () => fn({}) }), f.drop(0))),
  conflate: () => f.conflate(),
  // Chance alone would seldom put one buffer right after another.
  "fused buffers": (k) => using([k.choose(BUFFERED), k.choose(BUFFERED), k.choose(FUSING)], (stages) => (source) => stages.reduce((flow, stage) => k.watched(stage(flow)), source)),
  batched: (k) => f.batched(k.size()),
  chunked: (k) => f.chunked(k.size(), { timeout: k.pick(undefined, 3) }),
  "chunked by weight": (k) => f.chunked(3, { timeout: k.pick(undefined, 3), weight: k.key(), maxWeight: k.size() }),
  chunkedBy: (k) => f.chunkedBy(k.key()),
  keepAlive: (k) => f.keepAlive(2 * k.ms(), "ping"),
  settled: (k) => using(f.settled(k.fn(same)), (fn) => f.map(async (value, ctx) => k.caught.push(Object(await fn(value, ctx)).reason))),
  debounce: (k) => f.debounce(k.flag() ? k.ms() : k.key()),
  sample: (k) => f.sample(k.ms()),
  throttle: (k) => f.throttle(k.ms(), { leading: k.flag(), trailing: true }),
  timeout: (k) => f.timeout(k.ms(), { first: k.pick(undefined, 2, Infinity) }),
  rateLimit: (k) => f.rateLimit(k.size(), k.ms()),
  delayEach: (k) => f.delayEach(k.ms()),
  yieldEvery: (k) => f.yieldEvery(k.size()),
  "yieldEvery so often": (k) => f.yieldEvery({ ms: k.ms() }),
  mapConcurrent: (k) => f.mapConcurrent(k.fn(same), { ...limit(k), ordered: k.flag(), buffer: k.pick(0, 1, 3) }),
  "mapConcurrent by key": (k) => f.mapConcurrent(k.fn(same), { ...limit(k), ordered: k.flag(), buffer: k.pick(0, 1, 3), key: k.key() }),
  "mapConcurrent of resources": (k) => (source) => resources(k, source),
  mapLatest: (k) => f.mapLatest(k.fn(same)),
  transformLatest: (k) => f.transformLatest(k.fn(pass)),
  flatMapConcat: (k) => f.flatMapConcat(k.inner()),
  flatMapMerge: (k) => f.flatMapMerge(k.inner(), limit(k)),
  "flatMapMerge in order": (k) => f.flatMapMerge(k.inner(), { ...limit(k), ordered: true }),
  expand: (k) => using(k.inner(), (inner) => f.expand((value) => value === "leaf" ? [] : f.fromAsync(inner).pipe(f.map(() => "leaf")), limit(k))),
  flatMapLatest: (k) => f.flatMapLatest(k.inner()),
  flatMapFirst: (k) => f.flatMapFirst(k.inner()),
  flattenConcat: (k) => using(f.map(k.inner()), (inner) => (source) => source.pipe(inner, f.flattenConcat())),
  flattenMerge: (k) => using(f.map(k.inner()), (inner) => (source) => source.pipe(inner, f.flattenMerge({ concurrency: 2 }))),
  flattenLatest: (k) => using(f.map(k.inner()), (inner) => (source) => source.pipe(inner, f.flattenLatest())),
  groupBy: (k) => using(k.choose(OPERATORS), (each) => f.groupBy(k.key(), (group) => each(group), { idleTimeout: k.pick(undefined, 2, 6) })),
  withLatestFrom: (k) => f.withLatestFrom(k.flow()),
  share: (k) => f.share({ replay: k.pick(0, 1) }),
  "share twice": () => (source) => using(source.pipe(f.share()), (it) => f.merge(it, it.pipe(f.take(1)))),
  concat: (k) => using(k.flow(), (other) => (source) => f.concat(source, other)),
  merge: (k) => using(k.flow(), (other) => (source) => f.merge(source, other)),
  race: (k) => using(k.flow(), (other) => (source) => f.race(source, other)),
  zip: (k) => using(k.flow(), (other) => (source) => f.zip(source, other)),
  "zip second": (k) => using(k.flow(), (other) => (source) => f.zip(other, source)),
  combine: (k) => using(k.flow(), (other) => (source) => f.combine(source, other)),
  emitAll: (k) => using(k.guarded(), (guarded) => (source) => f.flow(({ emitAll }) => guarded(() => emitAll(source)))),
  "from a function": () => (source) => f.from(() => source),
  "collect in a flow": () => (source) => f.flow((ctx) => source.collect(ctx.emit, ctx)),
  // It breaks, as the language drops a failure of `return()` under a `throw`.
  "for await in a flow": () => (source) => f.flow(async (ctx) => { for await (const value of source.values(ctx)) if (await ctx.emit(value).catch(() => true)) break; }),
  produceIn: () => scoped((source, scope) => f.consumeAsFlow(source.pipe(f.produceIn(scope)))),
  broadcastIn: () => scoped((source, scope) => f.consumeAsFlow(source.pipe(f.broadcastIn(scope, { capacity: 1 })).subscribe())),
  shareIn: (k) => using([started(k), f.timer(4 * k.ms())] as const, ([started, end]) => scoped((source, scope) => (k.watched(source.pipe(f.shareIn(scope, { started }))) as f.SharedFlow<unknown>).pipe(f.onSubscription(greet), f.takeUntil(end)))),
  stateIn: (k) => using([started(k), f.timer(4 * k.ms())] as const, ([started, end]) => scoped((source, scope) => source.pipe(f.stateIn(scope, { started, initial: 0 }), f.takeUntil(end)))),
};

for (const row of TABLE) {
  if (row.kind !== "operator" || row.input || row.subject.name in OPERATORS) continue;
  OPERATORS[row.subject.name] = (k) =>
    call(row, rewrite(row.args, (_, it) => typeof it === "function" ? k.fn(it as never) : it)) as Operator<unknown>;
}

const operatorsNamed = (...names: string[]) => Object.fromEntries(names.map((name) => [name, OPERATORS[name]]));

/** Stages that end in a buffer, and stages that share the buffer before them. */
const BUFFERED = operatorsNamed("buffer", "dropping buffer", "merge", "flatMapMerge", "mapLatest", "transformLatest", "flatMapLatest", "groupBy");
const FUSING = operatorsNamed("buffer", "dropping buffer", "conflate", "produceIn");

export type Ending = (source: Any, options: f.WaitOptions) => Promise<unknown>;

const piping = (make: (options: f.WaitOptions) => (source: Any) => Promise<unknown>): Ending => (source, options) => source.pipe(make(options));

const BRANCHES: Catalogue<Ending> = {
  collect: (k) => TERMINALS.collect(k),
  first: () => piping(f.firstOrUndefined),
  late: (k) => using(k.ms(), (ms) => (source, options) => f.delay(ms, options).then(() => source.pipe(f.count(options)))),
  never: () => () => Promise.resolve(),
};

export const TERMINALS: Catalogue<Ending> = {
  collect: (k) => (source, options) => source.collect(k.collector(), options),
  "collect ": (k) => TERMINALS.collect(k),
  "collect  ": (k) => TERMINALS.collect(k),
  toArray: () => piping(f.toArray),
  toSet: () => piping(f.toSet),
  toMap: () => (source, options) => source.pipe(f.map((it) => [it, it] as const), f.toMap(options)),
  count: () => piping(f.count),
  first: () => piping(f.first),
  firstOrUndefined: () => piping(f.firstOrUndefined),
  last: () => piping(f.last),
  lastOrUndefined: () => piping(f.lastOrUndefined),
  single: () => piping(f.single),
  singleOrUndefined: () => piping(f.singleOrUndefined),
  find: (k) => piping((options) => f.find(k.test(), options)),
  some: (k) => piping((options) => f.some(k.test(), options)),
  every: (k) => piping((options) => f.every(k.test(), options)),
  none: (k) => piping((options) => f.none(k.test(), options)),
  fold: (k) => piping((options) => f.fold<unknown, unknown>(0, k.fn(second), options)),
  reduce: (k) => piping((options) => f.reduce(k.fn(second), options)),
  collectLatest: (k) => piping((options) => f.collectLatest(k.fn(same), options)),
  tee: (k) => using([k.choose(OPERATORS), k.choose(BRANCHES), k.choose(BRANCHES)] as const, ([step, a, b]) => piping((options) => f.tee({ a: (it, ctx) => a(step(it), ctx), b: (it) => b(it, {}) }, options))),
  launchIn: () => (source, options) => f.scope((scope) => source.pipe(f.launchIn(scope)).join(), options),
  pipeTo: () => piping((options) => f.pipeTo(new f.Channel({ capacity: Infinity }), options)),
  values: (k) => async (source, options) => { let left = k.size(); for await (const _ of source.values(options)) if (--left === 0) break; },
};

export type Work = (options: f.WaitOptions) => Promise<unknown>;

/** What may stand between the caller's signal and the terminal. */
export const SCOPES: Catalogue<(work: Work) => Work> = {
  plain: () => (work) => work,
  "plain ": () => (work) => work,
  "a bare signal": () => (work) => ({ signal }) => work({ signal }),
  scope: () => (work) => (options) => f.scope(work, options),
  launch: () => (work) => (options) => f.scope((scope) => scope.launch(work).result(), options),
  "a sibling": (k) => using(k.fn(nothing), (sibling) => (work) => (options) => f.scope((scope) => { scope.launch(work); scope.launch(sibling); }, options)),
  supervisor: (k) => (work) => (options) => f.scope((scope) => void scope.launch(work), { ...options, supervisor: true, onError: (error) => k.caught.push(error) }),
  withTimeout: (k) => using(3 * k.ms(), (ms) => (work) => (options) => f.withTimeout(ms, work, options)),
  withTimeoutOrUndefined: (k) => using(3 * k.ms(), (ms) => (work) => (options) => f.withTimeoutOrUndefined(ms, work, options)),
  withRetry: (k) => using(k.handler(() => true), (when) => (work) => (options) => f.withRetry(1, work, { ...options, when })),
  raceOf: (k) => using(k.fn(nothing), (rival) => (work) => (options) => f.raceOf([work, rival], options)),
  withLock: () => (work) => (options) => using(new f.Mutex(), (it) => f.scope(({ launch }) => { launch((ctx) => it.withLock(work, ctx)); launch((ctx) => it.withLock(work, ctx)); }, options)),
  withPermit: () => (work) => (options) => new f.Semaphore(1).withPermit(work, options),
  RateLimiter: (k) => using(new f.RateLimiter(1, k.ms()), (it) => (work) => (options) => it.acquire(options).then(() => it.acquire(options)).then(() => work(options))),
};
