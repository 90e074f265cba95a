/** Which waits need a context, and in which callbacks. */
export default `
map(async (n) => { await ▸delay(1); });
map(async (n, ctx) => { await delay(1, ctx); await fetch(url, { ...ctx, method }); });
map(async (n, { signal }) => { await delay(1, { signal }); });
map((n) => delay(1, { signal: null }));
map((n) => fetch(url, { signal: AbortSignal.timeout(5) }));
map((n) => fetch(url, init));
map((n) => fetch(url, { ...init, method }));
map((n) => fetch(url, { [key]: 1 }));
map((n) => delay(...args));
map((n) => ▸globalThis.fetch(url));
await delay(1); async function plain() { await fetch(url); }
await runTest(async (test) => { await delay(1); await flowOf(1).pipe(toArray()); });
runTest((test) => { test.launch(() => ▸delay(1)); test.background.launch(() => ▸delay(1)); });
testCancellation(() => ▸delay(1), { check: () => delay(1) });
scope(({ launch }) => { launch(() => ▸delay(1)); });
const app = createScope(); app.launch(() => ▸yieldNow());
fold(0, (sum, n, ctx) => ▸delay(1«, ctx»));
scan(0, (sum, n, ctx) => ▸delay(1«, ctx»));
reduce((sum, n) => ▸delay(1));
retryWhen((error, attempt, ctx) => ▸delay(1«, ctx»));
retry(1, { onRetry: (e, attempt, ms, ctx) => ▸fetch(url«, ctx»), when(e, ctx) { return ▸delay(1«, ctx»); } });
withRetry(1, (a) => ▸delay(1«, a»), { delay: (e, attempt, b) => ▸fetch(url«, b») });
mapConcurrent(settled((n, ctx) => ▸delay(1«, ctx»)), { key: (n, c) => ▸delay(1«, c»), onUndelivered: () => delay(1) });
chunked(2, { weight: (n, ctx) => ▸delay(1«, ctx») });
raceOf([(a) => ▸delay(1«, a»), slow ? (b) => ▸delay(2«, b») : other]);
anyOf(urls.map((url) => (ctx) => ▸fetch(url«, ctx»)));
raceOf([first, ...urls.map((url) => (ctx) => ▸fetch(url«, ctx»))]);
select([onTimeout(1, (ctx) => ▸delay(1«, ctx»)), onSend(c, 1, (ctx) => ▸delay(1«, ctx»)), onReceive(c, (v, ctx) => ▸delay(1«, ctx»))]);
const handlers = { hash: (text, ctx) => ▸delay(1«, ctx») }; serveWorker(handlers);
serveFlows(port, { async *rows(arg, ctx) { await ▸delay(1«, ctx»); } });
const pool = new WorkerPool(spawn); map((n, ctx) => ▸pool.call("hash", n«, ctx»));
const { rows } = connectFlows(port); map((n, ctx) => ▸rows(n).collect(show«, ctx»));
export const rows = fromAsync(async (ctx) => (await ▸fetch(url«, ctx»)).body);
catchError(async (error, ctx) => { await ▸delay(1«, ctx»); });
async function load(id, ctx) { await ▸fetch(id«, ctx»); } map(load);
async function load(id, ctx) { await fetch(id); } other(load);
export async function load(id: string, ctx: Context) { await ▸fetch(id«, ctx»); }
export function load(options: WaitOptions = {}) { return ▸delay(1«, options»); }
export async function start(app: Scope) { app.launch(work); await delay(1); }
map(function (this: Thing, n, ctx) { return ▸delay(1«, ctx»); });

map(async (n, ctx) => { try { await work(ctx); } catch { await delay(1); } finally { await fetch(url); } });
map(async (n, ctx) => { try { await ▸delay(1«, ctx»); } finally { await Promise.all(urls.map((it) => fetch(it))); } });
onCompletion(async (cause, ctx) => { await delay(1); await withRetry(1, () => fetch(url)); });
export const events = callbackFlow(({ awaitClose }) => awaitClose(() => fetch(url)));
map((n, ctx) => work(ctx).catch(() => delay(1)).finally(() => fetch(url)));
map((n, ctx) => work(ctx).then(() => ▸delay(1«, ctx»), () => delay(2)));
map(async (n, ctx) => { await using it = { async [Symbol.asyncDispose]() { await withRetry(1, () => fetch(url)); } }; });
map((n, ctx) => { stack.defer(() => delay(1)); ctx.signal.addEventListener("abort", () => fetch(url)); });
map(async (n, ctx) => { if (ctx.signal.aborted) await fetch(url); });
const mutex = new Mutex(); map(async () => { try { work(); } finally { await mutex.withLock(() => fetch(url)); } });
map(async () => { try { work(); } finally { await withTimeout(5, () => ▸fetch(url)); } });
map(() => scope(() => delay(1), { signal: null }));
map(() => rows.pipe(onEach(() => delay(1)), toArray({ signal: null })));

map((n, ctx) => Promise.all(urls.map((url) => ▸fetch(url«, ctx»))));
map(async (n, ctx) => { await (async () => ▸delay(1«, ctx»))(); });
map(async (n, ctx) => { async function poll() { await ▸delay(1«, ctx»); await poll(); } await poll(); });
map(async (n, ctx) => { const close = () => fetch(url); try { await close(); } finally { await close(); } });
map((n, ctx) => ({ save: () => fetch(url) }));
map((n, ctx) => () => fetch(url));
map((n, ctx) => { setTimeout(() => fetch(url)); class A { field = fetch(url); } });
map((n, ctx) => consume(channel, (it) => ▸it.receive(«ctx»)));
map((n, ctx) => { void delay(1).then(log); fetch(url).catch(log); });
map((n, ctx) => abortable(token ??= fetch(url), ctx));
map((n, ctx) => abortable(fetch(url).then(parse), ctx));
map((n, ctx) => { cache.set(n, fetch(url)); });
map((n, ctx) => fetch(new Request(url, ctx)));
map((n, ctx) => ▸fetch(new Request(url, { method })«, ctx»));
map((request) => fetch(request));
map((it: Request) => fetch(it));
map((n, ctx) => { const init = {}; init.signal = ctx.signal; return fetch(url, init); });
map((n, ctx) => { const init = { ...ctx }; return fetch(url, init); });

const channel = new Channel(); map((n, ctx) => ▸channel.send(n«, ctx»));
const channel = new Channel({ capacity: Infinity }); map((n) => channel.send(n));
const events = new MutableSharedFlow(); onEach((n, ctx) => ▸events.emit(n«, ctx»));
const events = new MutableSharedFlow({ extraBuffer: 1, overflow: "dropOldest" }); onEach((n) => events.emit(n));
const limit = new Semaphore(1), rate = new RateLimiter(1, 1); map(async (n, ctx) => { await ▸limit.withPermit(work«, ctx»); await ▸rate.acquire({ «...ctx, »weight: 2 }); });
map(async (n) => { await socket.send(n); await queue.receive(); await list.collect(f); await db.lock(); });
export const rows = channelFlow(async (p) => { await p.send(1); p.launch(() => p.send(2)); await p.awaitClose(); });
export const rows = flow(async ({ emit, emitAll }) => { await emit(1); await emitAll(other); });
produce(app, ({ send }) => withTimeout(5, (ctx) => ▸send(1«, ctx»), { signal: null }));
actor(app, async ({ channel }) => { await channel.receive(); for await (const it of channel) use(it); });
scope(async (s) => { const job = s.launch(work); await job.result(); await job.join(); });
const job = createScope().launch(work); withTimeout(5, (ctx) => ▸job.result(«ctx»));
scope(async (s) => { const ticks = ticker(s, 1); await ticks.receive(); for await (const it of ticks) use(it); await consumeEach(ticks, use); });
scope(async (s) => { await consumeAsFlow(produce(s, work)).pipe(toArray()); await actor(s, work).send(1); });
scope(async (s) => { const news = broadcast(s, work, options); await news.subscribe().receive(); });
const news = new Broadcast(options); scope(async (s) => { await ▸news.subscribe().receive(«s»); });
scope((s) => { const ticks = ticker(s, 1); s.launch((ctx) => ▸ticks.receive(«ctx»)); });
const channel = new Channel(); scope(async (ctx) => { for await (const it of ▸channel«.values(ctx)») use(it); });
scope(async (ctx) => { for await (const it of ▸interval(1)«.values(ctx)») use(it); for await (const it of stream) use(it); });
scope(async (ctx) => { for await (const it of ▸interval(1).values(«ctx»)) use(it); });
map((n, ctx) => rows.pipe(take(1), ▸toArray(«ctx»)));
map((n, ctx) => ▸first(«ctx»)(rows));
map((n, ctx) => rows.pipe(tee({ all: toArray(), some: (it) => it.pipe(take(1), count()) }, ctx)));
map((n, ctx) => rows.pipe(▸tee({ all: toArray() }«, ctx»)));
groupBy(key, async (group, key, ctx) => [await group.pipe(▸count(«ctx»))]);
rows.pipe(take(1), custom()).collect((n, ctx) => ▸delay(1«, ctx»));

scope((ctx) => withTimeout(5, () => delay(9, ▸ctx), ctx));
scope(({ signal }) => raceOf([(own) => fetch(url, { signal: ▸signal })], { signal }));
scope((ctx) => rows.pipe(mapLatest(() => delay(9, ▸ctx)), toArray(ctx)));
scope((ctx) => withTimeout(5, (own) => rows.pipe(map(() => delay(9, own)), toArray(own)), ctx));
scope((ctx) => new Mutex().withLock(() => delay(9, ctx), ctx));
`;
