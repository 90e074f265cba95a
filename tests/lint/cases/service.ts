/** The callbacks and waits of `@coldflow/flow/service`. */
const withImports = (code: string) =>
  `import { batchCalls, handleMessages, SharedRuns } from "@coldflow/flow/service";
  import * as f from "@coldflow/flow"; ${code}\n`;

export const serviceWaits = [
  "handleMessages(() => ▸fetch(url), { ack: () => ▸fetch(url), extend: () => ▸fetch(url), key: () => ▸f.delay(1) });",
  "handleMessages(work, { commit: () => ▸fetch(url), partition: () => ▸f.delay(1), onFailure: (m, error) => ▸fetch(url) });",
  "handleMessages((m, ctx) => fetch(url, ctx), { onFailure: (m, error, ctx) => fetch(url, ctx) });",
  "handleMessages(work, { release: (m) => f.withRetry(3, () => fetch(url)) });",
  "f.scope((outer) => rows.pipe(handleMessages(() => f.delay(1, ▸outer), options), f.count(outer)));",
  "batchCalls(() => ▸fetch(url), { size: 9, isolate: () => ▸f.delay(1) });",
  "f.scope((outer) => { insert = batchCalls(() => fetch(url, ▸outer), options); });",
  "const insert = batchCalls(save, options); handleMessages((m) => Promise.all(m.rows.map((row) => ▸insert(row))), options);",
  "const insert = batchCalls(save, options); handleMessages((m, ctx) => insert(m, ctx), options); await insert(1);",
  "class Store { #insert = batchCalls(save, options); op = f.onEach((row) => ▸this.#insert(row)); }",
  "const runs = new SharedRuns(); f.map((id) => ▸runs.share(id, rows).collect(show));",
  "export const read = (runs: SharedRuns<string, number>) => f.map((id) => runs.resume(id).pipe(▸f.toArray()));",
  "const runs = new SharedRuns(); f.map(async (id) => { await runs.cancel(id); await runs.close(); });",
].map(withImports).join("");

export const serviceFlows = [
  "const runs = new SharedRuns(); ▸runs.share(id, rows); await ▸runs.resume(id); runs.has(id);",
  "await ▸rows.pipe(handleMessages(work, options));",
  "handleMessages((m) => ▸f.flowOf(m), options);",
].map(withImports).join("");
