/** Limits, retries and times out the requests of any number of flows. */
import * as f from "@coldflow/flow";

type Call<R> = (id: number, ctx: f.Context) => Promise<R>;

export function limited(request: Call<Response>): Call<string> {
  const open = new f.Semaphore(2); // two at once
  const rate = new f.RateLimiter(3, 1000); // three a second
  const once = async (id: number, ctx: f.Context): Promise<string> => {
    await rate.acquire(ctx);
    return await f.withTimeout(10_000, async (ctx) => {
      const response = await request(id, ctx);
      const after = response.headers.get("retry-after") ?? ""; // seconds or a date
      const ms = Number(after) * 1000 || Date.parse(after) - Date.now();
      if (response.status === 429 && ms > 0) rate.pause(ms);
      const body = await response.text();
      if (!response.ok) throw new Error(`HTTP ${response.status}: ${body}`);
      return body;
    }, ctx);
  };
  return (id, ctx) =>
    f.withRetry(3, (ctx) => open.withPermit((ctx) => once(id, ctx), ctx), {
      ...ctx,
      backoff: {},
    });
}
