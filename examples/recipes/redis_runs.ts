/**
 * Shared runs across servers, on Redis 7. One process runs an answer, and any
 * process can resume or stop it.
 *
 * An answer is one stream. Its entry `0-1` claims it, `0-2` and later ones hold
 * its values, and `1-0` says how it ended. Redis refuses an id that is not above
 * the last. So there is one claim, the first ending wins, and no value follows it.
 *
 * Give each answer a new id. A lost connection to Redis fails what uses it.
 */
import * as f from "@coldflow/flow";
import { RunUnavailableError, SharedRuns } from "@coldflow/flow/service";
import { createClient, MultiErrorReply } from "redis";

const CLAIM = "0-1";
const LAST_VALUE = "0-18446744073709551615";
const ENDING = "1-0";

/** How an answer ended. */
export type Ending = "done" | "stopped" | "failed";

/** Times are in whole milliseconds. */
export interface RedisRunsOptions {
  /** How long an answer stays after its end. */
  readonly keep?: number;
  /** An answer is dropped this long after the process that runs it has died. */
  readonly lease?: number;
}

type Redis = Awaited<ReturnType<typeof connect>>;

export class RedisRuns implements AsyncDisposable {
  readonly #url: string;
  readonly #redis: Redis;
  readonly #keep: number;
  readonly #lease: number;
  /** All readers of an answer in this process share one connection. */
  readonly #reads = new SharedRuns<string, string>({ replay: Infinity });

  static async open(url: string, options: RedisRunsOptions = {}) {
    return new RedisRuns(url, await connect(url), options);
  }

  private constructor(url: string, redis: Redis, options: RedisRunsOptions) {
    this.#url = url;
    this.#redis = redis;
    this.#keep = options.keep ?? 60_000;
    this.#lease = options.lease ?? 10_000;
  }

  /**
   * Runs `source` to its end or until it is stopped, with readers or without. It
   * returns false, and starts nothing, if the answer exists already.
   */
  async run(
    id: string,
    source: f.Flow<string>,
    options: f.WaitOptions = {},
  ): Promise<boolean> {
    options.signal?.throwIfAborted();
    const key = keyOf(id);
    // In one transaction, so that no crash leaves a stream that never expires.
    const claim = this.#redis.multi().xAdd(key, CLAIM, { claim: "" })
      .pExpire(key, this.#lease, "NX");
    if (!await isAccepted(claim.exec())) return false;

    let ending: Ending = "failed";
    let isKept: number;
    try {
      await source.pipe(
        f.withIndex(),
        f.takeWhile(({ index, value }) =>
          this.#add(key, `0-${index + 2}`, { value })
        ),
        f.takeUntil(this.#holdUntilEnding(key)),
        f.count(options),
      );
      ending = "done"; // If it was stopped, Redis refuses this second ending.
    } finally {
      await this.#add(key, ENDING, { ending });
      isKept = await this.#redis.pExpire(key, this.#keep);
    }
    if (!isKept) throw gone();
    return true;
  }

  /** The values from position `from`. It fails after them unless the answer is whole. */
  resume(id: string, from = 0): f.Flow<string> {
    return this.#reads.share(id, this.#read(keyOf(id))).pipe(f.drop(from));
  }

  /** Whether `resume` would find the answer. */
  async has(id: string): Promise<boolean> {
    return await this.#redis.exists(keyOf(id)) === 1;
  }

  /** Ends the answer, and returns whether it was running. Its process then cancels it. */
  stop(id: string): Promise<boolean> {
    return this.#add(keyOf(id), ENDING, { ending: "stopped" });
  }

  /** Ends this process's readers. End its calls of `run` first. */
  async [Symbol.asyncDispose](): Promise<void> {
    using _ = this.#redis;
    await this.#reads.close();
  }

  /** Returns false if the answer has ended or is gone. */
  async #add(key: string, id: string, fields: Record<string, string>) {
    return await isAccepted(this.#redis.xAddNoMkStream(key, id, fields));
  }

  /** Renews the lease, and emits once the answer has an ending. */
  #holdUntilEnding(key: string): f.Flow<void> {
    return f.flow(async (ctx) => {
      using reader = await connect(this.#url);
      while (!await this.#next(reader, key, LAST_VALUE, ctx)) {
        if (!await this.#redis.pExpire(key, this.#lease)) throw gone();
      }
      await ctx.emit();
    });
  }

  #read(key: string): f.Flow<string> {
    return f.flow(async (ctx) => {
      using reader = await connect(this.#url);
      for (let last = CLAIM;;) {
        if (!await f.abortable(reader.exists(key), ctx)) throw gone();
        for (const entry of await this.#next(reader, key, last, ctx) ?? []) {
          const { value, ending } = entry.message;
          if (ending === "done") return;
          if (ending) throw new CutShortError(ending as Ending);
          await ctx.emit(value);
          last = entry.id;
        }
      }
    });
  }

  /** Waits a while for entries after `id`. This occupies the connection `reader`. */
  async #next(reader: Redis, key: string, id: string, ctx: f.Context) {
    const limits = { COUNT: 1000, BLOCK: Math.ceil(this.#lease / 4) };
    const reply = await f.abortable(reader.xRead({ key, id }, limits), ctx);
    return reply?.[0].messages;
  }
}

/** Fails the readers of an answer that was stopped, or whose source failed. */
export class CutShortError extends Error {
  readonly ending: Ending;

  constructor(ending: Ending) {
    super(`The answer is cut short: ${ending}`);
    this.ending = ending;
  }
}

const keyOf = (id: string) => `answer:${id}`;
const gone = () => new RunUnavailableError("The answer is gone");

/** Whether Redis took a new entry. Any other error than a refused id is thrown. */
async function isAccepted(adding: Promise<unknown>): Promise<boolean> {
  try {
    return await adding !== null;
  } catch (error) {
    const cause = error instanceof MultiErrorReply ? error.replies[0] : error;
    if (/equal or smaller than/.test(`${cause}`)) return false;
    throw error;
  }
}

/** When the connection is lost, its commands fail. */
async function connect(url: string) {
  const redis = createClient({ url, socket: { reconnectStrategy: false } });
  await redis.on("error", () => {/* The next command rejects too. */})
    .connect();
  return Object.assign(redis, {
    [Symbol.dispose]: () => void (redis.isOpen && redis.destroy()),
  });
}
