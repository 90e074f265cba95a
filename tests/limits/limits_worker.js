/** A worker for workerd, whose requests share top-level locks and a limiter. */
import { delay, Mutex, RateLimiter, Semaphore } from "@coldflow/flow";

const limiter = new RateLimiter(1, 150);
const mutex = new Mutex();
const semaphore = new Semaphore(4);
let holders = 0;

// No timer may be set here, and a wait must work all the same.
await Promise.all([1, 2].map(() => mutex.withLock(async () => {})));

/** Holds a lock for longer than one poll, and gives how many held it. */
async function hold(ctx) {
  const together = ++holders;
  await delay(150, ctx);
  holders--;
  return together;
}

const ROUTES = {
  "/limiter": () => limiter.acquire().then(() => Date.now()),
  "/mutex": () => mutex.withLock(hold),
  "/semaphore": () => semaphore.withPermit(hold, { weight: 2 }),
  "/many": async () => {
    const calls = Array.from(
      { length: 12_000 },
      (_, n) =>
        mutex.withLock((ctx) => n === 0 && delay(1).then(() => delay(1, ctx))),
    );
    return (await Promise.all(calls)).length;
  },
  // These two end their request, and leave a waiter behind.
  "/abandon-limiter": () => void limiter.acquire(),
  "/abandon-mutex": () => void mutex.withLock(hold),
  "/lock": () => mutex.lock(),
  "/unlock": () => mutex.unlock(),
};

export default {
  async fetch(request) {
    return Response.json(await ROUTES[new URL(request.url).pathname]() ?? null);
  },
};
