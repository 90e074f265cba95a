/** The waits of Node and Deno that take a signal. */
export default `
import { setTimeout as sleep } from "node:timers/promises"; map((n, ctx) => ▸sleep(1«, undefined, ctx»));
import timers from "timers/promises"; map((n, ctx) => ▸timers.setTimeout(1, n, { «...ctx, »ref: true }));
import { scheduler, setImmediate } from "node:timers/promises"; map(async (n, ctx) => { await ▸scheduler.wait(1«, ctx»); await ▸setImmediate(«undefined, ctx»); });
import { setInterval } from "node:timers/promises"; map(async (n, ctx) => { for await (const it of ▸setInterval(1, n«, ctx»)) return it; });
import { setTimeout } from "node:timers/promises"; map(async (n, ctx) => { await setTimeout(1, n, ctx); await setTimeout(1, n, { signal: undefined }); });
import { setTimeout } from "node:timers"; map(() => setTimeout(work, 1));
import { once } from "node:events"; map((n, ctx) => ▸once(ticking(), "tick"«, ctx»));
import { EventEmitter } from "node:events"; map(() => ▸EventEmitter.once(socket, "open"));
import { once } from "node:events"; map((n, ctx) => once(ctx.signal, "abort"));
import { once } from "lodash"; map(() => once(work));
import { on } from "node:events"; map(async () => { for await (const it of ▸on(socket, "data")) use(it); });
import { readFile } from "node:fs/promises"; map((n, ctx) => ▸readFile(path«, ctx»));
import { readFile } from "node:fs/promises"; map((n, ctx) => ▸readFile(path, «"utf8"|{ ...ctx, encoding: "utf8" }»));
import * as fs from "node:fs"; map((n, { signal }) => ▸fs.promises.readFile(path, { «signal, »encoding: "utf8" }));
import { readFile } from "node:fs"; map(() => readFile(path, done));
const { readFile } = require("fs/promises"); map(() => ▸readFile(path));
import { readFile } from "node:fs/promises"; map(() => readFile(path, options)); await readFile(path);
import { writeFile } from "node:fs/promises"; map((n, ctx) => ▸writeFile(path, n‹, ctx›));
import { pipeline } from "node:stream/promises"; map((n, ctx) => ▸pipeline(a, b‹, ctx›));
import { pipeline } from "node:stream/promises"; map((n, ctx) => ▸pipeline(a, b, createWriteStream(path)‹, ctx›));
import { pipeline } from "node:stream/promises"; map(async (n, ctx) => { await pipeline(a, b, c, ctx); await pipeline(a, b, unknown); });
import { finished } from "node:stream/promises"; map(() => ▸finished(stream));
map(async () => { await ▸Deno.readTextFile(path); await Deno.stat(path); });
`;
