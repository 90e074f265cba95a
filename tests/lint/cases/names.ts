/** Which names are the library's: imports, shadowing, variables and fields. */
export default `
import { map as each, delay as sleep } from "@coldflow/flow"; each(() => ▸sleep(1));
import * as f from "@coldflow/flow"; f.map(() => ▸f.delay(1)); f["map"](() => ▸f?.delay(1));
import * as f from "@coldflow/flow"; const { map, delay: sleep } = f; map(() => ▸sleep(1));
import { map } from "jsr:@coldflow/flow@^0.1/operators"; import { delay } from "npm:@coldflow/flow@0.1.0/scope"; map(() => ▸delay(1));
import { map } from "https://esm.sh/@coldflow/flow"; map(() => ▸fetch(url));
const { map, delay } = require("@coldflow/flow"); map(() => ▸delay(1));
const f = await import("@coldflow/flow"); f.map(() => ▸f.delay(1)); export {};
import { map } from "@coldflow/flow-extras"; map(() => fetch(url));
import { map } from "rxjs"; import { delay } from "@coldflow/flow"; map(() => delay(1));
import { map } from "@coldflow/flow"; import { delay } from "@std/async"; map(() => delay(1));
import { map } from "@coldflow/flow"; import fetch from "./cache.ts"; map(() => fetch(url));
map(() => ▸delay(1)); items.map(() => delay(1));
function f(map) { map(() => delay(1)); }
map((delay) => delay(1));
map(({ a: [delay = other] }) => delay(1));
map(() => { return delay(1); function delay() {} });
map(() => { if (a) { var delay = other; } return delay(1); });
map(() => { { const delay = other; } return ▸delay(1); });
map(() => { for (const delay of all) delay(1); switch (a) { case 1: let fetch; return fetch(url); } });
try { a(); } catch (map) { map(() => delay(1)); }
const f = function map() { map(() => delay(1)); };
namespace N { const map = other; map(() => delay(1)); }
map(() => ({ delay: 1, [a.delay]: b.delay(1) }));
const sleep = delay; map(() => ▸sleep(1));
const a = b, b = a; map(() => a.receive(b));
let channel; channel = new Channel(); map(() => ▸channel.receive());
let channel = new Channel(); channel = other; map(() => channel.receive());
let rows = flowOf(1); if (a) rows = rows.pipe(take(1)); rows.collect(() => ▸delay(1));
const app = { jobs: new Channel() }; map(() => ▸app.jobs.receive());
const app = { jobs: new Channel() }; app.jobs = other; map(() => app.jobs.receive());
function open() { return new Channel(); } const channel = open(); map(() => ▸channel.receive());
export function read(channel?: ReceiveChannel<number> | null) { return map(() => ▸channel!.receive()); }
import * as f from "@coldflow/flow"; export const read = (lock: f.Mutex) => f.map(() => ▸lock.lock());
import { map } from "@coldflow/flow"; import type { Channel } from "amqplib"; export const f = (c: Channel) => map(() => c.receive());
class A { #lock = new Mutex(); op = map(() => ▸this.#lock.lock()); }
class A { constructor(private rows: Flow<number>) { this.jobs = new Channel(); } run() { return this.rows.collect(() => ▸this.jobs.receive()); } }
class A { jobs = new Channel(); run() { return map(function () { return this.jobs.receive(); }); } }
class A { jobs = new Channel(); } class B { run() { return map(() => this.jobs.receive()); } }
import cf = require("@coldflow/flow"); cf.scope(() => ▸cf.delay(5));
`;
