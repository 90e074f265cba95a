const inJob = (body: string) => `scope(async (ctx) => { ${body} });`;
const inFlow = (body: string) =>
  `export const rows = flow(async (ctx) => { ${body} });`;

export default [
  ...[
    "while (true) { try { await delay(1, ctx); } ▸catch (e) { log(e); } }",
    "for (const url of urls) try { await fetch(url, { ...ctx }); } ▸catch { continue; }",
    "for (;;) { try { return await load(id, ctx.signal); } ▸catch { await delay(1); } }",
    "do { try { for await (const it of rows.values(ctx)) use(it); } ▸catch {} } while (a);",
    "for (;;) { try { await rows.pipe(toArray(ctx)); } ▸catch { switch (a) { case 1: break; } } }",
    "for (;;) { try { try { await delay(1, ctx); } catch (e) { throw e; } } ▸catch {} }",
    "for (;;) { try { await a(ctx); } ▸catch {} try { await b(ctx); } ▸catch {} }",
    "for (;;) { try { ctx.signal.throwIfAborted(); await delay(1, ctx); } ▸catch {} }",
    "for (;;) await delay(1, ctx).catch(▸() => { return; });",
    "for (;;) await delay(1, ctx).catch((e) => { throw e; });",
    "for (;;) { try { await delay(1, ctx); } catch (e) { if (isCancellation(e, ctx)) throw e; } }",
    "for (;;) { try { await delay(1, ctx); } catch { break; } }",
    "for (;;) { try { await delay(1, ctx); } catch { return; } }",
    "for (;;) { try { await delay(1, ctx); } catch { ctx.signal.throwIfAborted(); } }",
    "for (;;) { try { await load(ctx); } catch { await delay(1, ctx); } }",
    "for (;;) { try { await load(ctx); } catch {} await delay(1, ctx); }",
    "for (;;) { try { await load(ctx); } catch (e) { rethrowAbort(e); } }",
    "const check = (e) => { throw e; }; for (;;) { try { await load(ctx); } catch (e) { check(e); } }",
    "while (!ctx.signal.aborted) { try { await delay(1, ctx); } catch {} }",
    "while (ctx.isActive) { try { await delay(1, ctx); } catch {} }",
    "let open = true; while (open) { try { await delay(1, ctx); } catch { open = false; } }",
    "for await (const it of rows.values(ctx)) { try { await save(it, ctx); } catch {} }",
    "for (;;) { try { await delay(1, ctx); } finally { close(); } }",
    "try { for (;;) await delay(1, ctx); } catch {}",
    "for (;;) { try { JSON.parse(text); await save(); } catch {} }",
    "for (;;) { try { await delay(1, { signal: null }); } catch {} }",
    "for (;;) { try { start(ctx); } catch {} }",
    "for (;;) ctx.launch(async (job) => { try { await delay(1, job); } catch {} });",
  ].map(inJob),
  ...[
    "for (const it of all) { try { await ctx.emit(parse(it)); } ▸catch {} }",
    "for (const it of all) { let row; try { row = await load(it, ctx); } catch {} await ctx.emit(row); }",
    "for (const it of all) { try { await socket.emit(it); } catch {} }",
  ].map(inFlow),
  "produce(app, async ({ send }) => { for (;;) try { await send(1); } ▸catch {} });",
  "scope(async ({ signal }) => { for (;;) try { await fetch(url, { signal }); } ▸catch {} });",
  "export async function poll(ctx: Context) { for (;;) try { await delay(1, ctx); } ▸catch {} }",
].join("\n");
