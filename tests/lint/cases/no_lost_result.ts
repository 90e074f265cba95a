const MADE =
  "const mutex = new Mutex(), limit = new Semaphore(1), channel = new Channel();";

export default [
  "withTimeout(5, (ctx) => ▸mutex.lock(ctx));",
  "withTimeoutOrUndefined(5, async (ctx) => await ▸channel.receive(ctx));",
  "withTimeout(5, async (ctx) => { await ▸limit.acquire(ctx); });",
  "raceOf([(ctx) => ▸channel.receiveMany(2, ctx), (ctx) => delay(5, ctx)]);",
  "anyOf([(ctx) => { return ▸channel.receiveCatching(ctx); }]);",
  "scope((s) => withTimeout(5, (ctx) => ▸mutex.lock(ctx), s));",
  "scope((s) => withTimeout(5, (ctx) => mutex.lock(ctx), { ...s, onUndelivered }));",
  "raceOf([(ctx) => channel.receive(ctx)], { onUndelivered(it) {} });",
  "withTimeout(5, (ctx) => mutex.lock(ctx), options);",
  "withTimeout(5, (ctx) => mutex.withLock(work, ctx));",
  "withTimeout(5, async (ctx) => { await mutex.lock(ctx); try { work(); } finally { mutex.unlock(); } });",
  "withTimeout(5, async (ctx) => use(await channel.receive(ctx)));",
  "withTimeout(5, (ctx) => channel.send(1, ctx));",
  "withTimeout(5, (ctx) => new RateLimiter(1, 1).acquire(ctx));",
  "withTimeout(5, (ctx) => other.receive(ctx));",
  "scope((ctx) => channel.receive(ctx));",
].map((code) => `${MADE} ${code}`).join("\n");
