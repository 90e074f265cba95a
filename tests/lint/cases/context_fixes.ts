/** What `--fix` writes for a missing context. */
export default `
map((n, ctx) => ▸flowOf(1).collect(«undefined, ctx»));
map((n, ctx) => ▸delay(1, «undefined|ctx»));
map((n, ctx) => ▸delay((1)«, ctx» /* ) */,));
map((n, ctx) => ▸delay(n as number«, ctx»));
map((n, ctx) => ▸delay((n! as number)«, ctx»));
map((n, ctx) => ▸delay(
  1«, ctx», // a comment (
  ));
map((n, ctx) => Promise.all(["é😀",
  ▸delay(1«, ctx»)]));
map((n, ctx) => ▸delay());
map((n, ctx) => ▸fetch(url, { «...ctx, »method: "POST" }));
map((n, ctx) => ▸fetch(url, {« ...ctx »}));
map((n, ctx) => ▸fetch(url, {
  «...ctx,
  »method,
  } as RequestInit));
map((n, ctx) => ▸fetch(url, «ctx.signal|{ signal: ctx.signal }»));
map((n, { signal }) => ▸delay(1, «signal|{ signal }»));
const init = { method }; map((n, ctx) => ▸fetch(url, «init|{ ...ctx, ...init }»));
const init = { method }; map((n, ctx) => ▸fetch(url, { «...ctx, »...init, body }));
map((n, ctx) => ▸withRetry(3, work, { «...ctx, »backoff: {} }));
map((n, { signal }) => ▸delay(1«, { signal }»));
map((n, { signal: stop }) => ▸fetch(url, { «signal: stop, »method }));
transform((n, { emit, ...ctx }) => ▸delay(1«, ctx»));
transform((n, { emit }) => ▸delay(1));
map((...args) => ▸delay(1));
map((n, ctx) => { { const ctx = canvas(); return ▸delay(1); } });
map((n, ctx) => Promise.all(canvases.map((ctx) => ▸delay(1))));
scope((outer) => ▸withTimeout(5, (inner) => ▸delay(1«, inner»)«, outer»));
`;
