/**
 * Where `--fix` could break a working program, and the plain cases beside them.
 * A test runs those that say "breaks", to show the harm.
 */
export default `
const r = make(); map((n, ctx) => ▸fetch(r‹, ctx›)); // breaks
scope(async (ctx) => { const job = ctx.launch(async (own) => { await delay(9, own).catch(() => {}); await ▸delay(1‹, own›); log("closed"); }); await delay(1, ctx); job.cancel(); }); // breaks
flow(async (ctx) => ctx.emit(await ▸fetch(url‹, ctx›))).pipe(first()).then((it) => it.text()); // breaks
const pause = (n, ctx) => ▸delay(1‹, ctx›); map(pause); Promise.resolve([1, 2]).then((all) => Promise.all(all.map(pause))); // breaks
flowOf(1).pipe(map(async (n, ctx) => await ▸fetch(url«, ctx»)), first()).then((it) => it.text());
withTimeout(5, (ctx) => ▸fetch(url«, ctx»)).then((it) => it.text());

let cached; map((n, ctx) => { if (!cached) cached = ▸fetch(url); return cached; });
map((n, ctx) => { cache[n] = ▸fetch(url).then(parse); return cache[n]; });
let ready; map((n, ctx) => ready = ▸delay(1));
map((n, ctx) => { pending.push(▸delay(1‹, ctx›)); });
map((n, ctx) => ({ done: ▸delay(1‹, ctx›) }));
map((n, ctx) => { const done = ▸delay(1‹, ctx›); remember(done); return done; });
map((n, ctx) => Promise.race([▸delay(1‹, ctx›), other]));
let cached; map((n, ctx) => { const load = async () => { await ▸delay(1‹, ctx›); }; return cached ??= load(); });
let all; map((n, ctx) => all ??= Promise.all([▸delay(1‹, ctx›)]));
map((n, ctx) => { urls.forEach(async () => { await ▸delay(1‹, ctx›); }); });
map((n, ctx) => { const ticks = ▸interval(1).values(‹ctx›); keep(ticks); });
async function load(ctx: Context) { await ▸delay(1‹, ctx›); } let cached; map((n, ctx) => cached ??= load(ctx));
map((n, ctx) => Promise.all([▸delay(1«, ctx»), n ? ▸delay(2«, ctx») : 0]));

map((r, ctx) => ▸fetch(r‹, ctx›));
map((r: string | Request, ctx) => ▸fetch(r‹, ctx›));
map((r, ctx) => ▸fetch(new Request(r)‹, ctx›));
from(urls).collect((it: string, ctx) => ▸fetch(it«, ctx»));
map((n, ctx) => ▸fetch("data:," + n«, ctx»).then((it) => it.text()));
map(async (n, ctx) => { const response = await ▸fetch(new URL(url)«, ctx»); return response.ok && await response.text(); });
transform(async (n, ctx) => ctx.emit(await ▸fetch(url‹, ctx›)));
transform(async (n, ctx) => { const response = await ▸fetch(url‹, ctx›); await ctx.emit(response.body); });
map(async (n, ctx) => { later = (await ▸fetch(url‹, ctx›)).text(); });
export function load(options: WaitOptions) { return ▸fetch(url‹, options›).then((it) => it.text()); }

scope(async (ctx) => { await delay(9, ctx).catch(() => {}); await ▸delay(1‹, ctx›); });
scope(async (ctx) => { await ▸delay(9«, ctx»).catch(() => {}); await ▸delay(1‹, ctx›); });
scope(async (ctx) => { try { await delay(9, ctx); } catch {} await ▸delay(1‹, ctx›); });
scope(async (ctx) => { await Promise.allSettled([delay(9, ctx)]); await ▸delay(1‹, ctx›); });
scope(async (ctx) => { await delay(9, ctx).then(log, log); await ▸delay(1‹, ctx›); });
scope(async (ctx) => { await quietly(delay(9, ctx)); await ▸delay(1‹, ctx›); });
scope(async ({ signal }) => { await untilAborted(signal); await ▸delay(1‹, { signal }›); });
scope(async (ctx) => { while (ctx.isActive) await step(); await ▸delay(1‹, ctx›); });
scope(async (ctx) => { ctx.cancel(); await ▸delay(1‹, ctx›); });
scope(async (ctx) => { for (const it of all) { await ▸delay(1‹, ctx›); await step().catch(log); } });
scope(async (ctx) => { const flush = () => ▸delay(1‹, ctx›); await delay(9, ctx).catch(log); await flush(); });
export const all = callbackFlow(async (p) => { await p.awaitClose(); await ▸delay(1‹, p›); });
scope(async (ctx) => { await delay(9, ctx); await ▸delay(1«, ctx»); await work(ctx).catch(log); });
transform(async (n, ctx) => { await ctx.emit(n); await ▸delay(1«, ctx»); });

map(async (n, ctx) => { ctx = canvas(); await ▸delay(1); });
map(async function (n, ctx) { var ctx = 1; await ▸delay(1); });
map(async (n, { signal }) => { signal = "SIGTERM"; await ▸delay(1); });
export const pause = (n, ctx) => ▸delay(1‹, ctx›); map(pause);
async function flush(ctx: Context) { await ▸delay(1‹, ctx›); } scope(async (ctx) => { try { await flush(ctx); } finally { await flush(ctx); } });
`;
