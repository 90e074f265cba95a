/**
 * On each broker, two consumer processes share the work, and are killed with
 * SIGKILL in the middle of a batch. `KILLS` says how often; it is 10 by default.
 * Each test reports the rows that were lost, and those that were written again.
 */
import process from "node:process";
import { test } from "node:test";
import { chunked, from, map } from "@coldflow/flow";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { onPath, ROOT } from "../runtimes/processes.ts";
import { Background } from "../support/background.ts";
import { type Broker, BROKERS, type Identity } from "./brokers.ts";
import { caught, openTrap, rollBack, setTraps } from "./traps.ts";
import {
  samples,
  startDatabase,
  type TestDatabase,
  until,
} from "./workload.ts";

const KILLS = Number(process.env.KILLS ?? 10);
assert(Number.isInteger(KILLS) && KILLS >= 2, "KILLS must be 2 or more");

const MESSAGES = samples(400 * KILLS);
const ROWS = MESSAGES.flatMap(({ rows }) => rows);

/** The row at which each kill comes, and whether its batch is still stored. */
const PLAN = (() => {
  const share = Math.floor(ROWS.length / KILLS);
  const kill = fc.noBias(fc.tuple(fc.nat(share - 1), fc.boolean()));
  return fc.sample(kill, { seed: 1, numRuns: KILLS }).map((
    [offset, isStored],
    index,
  ) => ({ row: ROWS[index * share + offset], isStored }));
})();

/** Two consumer processes, each of which can be replaced by a new one. */
class Consumers implements AsyncDisposable {
  readonly #running: (Identity & { name: string; process: Background })[] = [];
  readonly #broker: Broker;
  readonly #url: string;

  constructor(broker: Broker, databaseUrl: string) {
    this.#broker = broker;
    this.#url = databaseUrl;
  }

  start(slot: number): void {
    const restarts = (this.#running[slot]?.restarts ?? -1) + 1;
    const name = `${slot}-${restarts}`;
    const url = `${this.#url}?application_name=${name}`;
    const command = this.#broker.command(url, { slot, restarts });
    const process = new Background(onPath("deno"), [
      "run",
      "-A",
      "--node-modules-dir=manual",
      ...command,
    ], {
      cwd: ROOT,
    });
    this.#running[slot] = { slot, restarts, name, process };
  }

  /** The slot of the process with this name, or -1 if that one was killed. */
  slotOf(name: string): number {
    return this.#running.findIndex((it) => it.name === name);
  }

  async kill(slot: number): Promise<void> {
    await this.#running[slot].process.stop("SIGKILL");
  }

  assertAlive(): void {
    for (const { process } of this.#running) {
      assert(!process.hasEnded, `A consumer has ended:\n${process.output}`);
    }
  }

  async stopGracefully(): Promise<void> {
    for (const { process } of this.#running) {
      await process.printed("Ready");
      assertEquals(await process.stop("SIGTERM"), 0, process.output);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const { slot } of this.#running) await this.kill(slot);
  }
}

/** Waits until a consumer is at a trap. It kills that one, and starts another. */
function killAtTrap(consumers: Consumers, db: TestDatabase): Promise<void> {
  return until(async () => {
    consumers.assertAlive();
    for (const { trap, writer, pid } of await caught(db)) {
      const slot = consumers.slotOf(writer);
      // An insert of a killed consumer must not use up another trap.
      if (slot < 0) {
        await rollBack(db, pid);
        continue;
      }
      await consumers.kill(slot);
      if (!PLAN[trap].isStored) await rollBack(db, pid);
      await openTrap(db, trap);
      consumers.start(slot);
      return true;
    }
    return false;
  });
}

for (const [name, { start, connect }] of Object.entries(BROKERS)) {
  test(`no row is lost in ${KILLS} kills, on ${name}`, async (t) => {
    await using db = await startDatabase();
    await using server = await start?.();
    await using broker = await connect(server?.url ?? "", db);
    await setTraps(db, PLAN.map(({ row }) => row));
    // Redis's client fails a command that has waited five seconds to be sent.
    await from(MESSAGES).pipe(map(({ text }) => text), chunked(500))
      .collect((texts) => broker.publish(texts));

    await using consumers = new Consumers(broker, db.url);
    [0, 1].forEach((slot) => consumers.start(slot));
    for (let n = 0; n < KILLS; n++) await killAtTrap(consumers, db);
    while (true) {
      await until(() => (consumers.assertAlive(), broker.isEmpty("running")));
      await consumers.stopGracefully();
      if (await broker.isEmpty("gone")) break;
      [0, 1].forEach((slot) => consumers.start(slot));
    }

    const stored = await db.readings();
    const [{ writes, slots }] = await db.query(`select count(*)::int as writes,
      count(distinct left(writer, 1))::int as slots from writes`);
    t.diagnostic(
      `${ROWS.length} rows: ${ROWS.length - stored.length} lost, ` +
        `${writes - stored.length} repeated`,
    );
    assertEquals(stored, ROWS);
    assertEquals(
      await db.deadLetters(),
      MESSAGES.filter(({ isBad }) => isBad).map(({ text }) => text).sort(),
    );
    assertEquals(slots, 2, "Both consumers should have done some of the work");
  });
}
