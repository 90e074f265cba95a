import {
  badArgument,
  checkBoolean,
  checkFunction,
  checkNonNegative,
  checkOptions,
  checkSize,
} from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { ASYNC_DISPOSE } from "../_core/dispose.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import { runTerminal } from "../_core/task.ts";
import type { WaitOptions } from "../_core/types.ts";
import { createFlow, type Flow } from "../flow/_flow.ts";
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import type { Settled } from "../operators/settled.ts";
import { findCoreCount } from "./_host.ts";
import { PoolCall } from "./pool/_pool_call.ts";
import { PoolFlow } from "./pool/_pool_flow.ts";
import { PoolMap } from "./pool/_pool_map.ts";
import { Scheduler } from "./pool/_scheduler.ts";
import type {
  Endpoint,
  FlowName,
  InputArgs,
  InputOf,
  ResultOf,
  ValueOf,
  WorkerHandler,
} from "./types.ts";

/** The size of a pool on a host that does not say how many cores it has. */
const FALLBACK_SIZE = 4;

/**
 * Options for a {@linkcode WorkerPool}.
 *
 * @category Workers
 */
export interface WorkerPoolOptions {
  /**
   * The most workers that the pool may have. Node before 20.16 does not say how
   * many cores it has, so give it there.
   *
   * @default {the number of cores}
   */
  readonly size?: number | undefined;
  /**
   * How many ms a cancelled handler has to end, before its worker is terminated.
   *
   * @default {1000}
   */
  readonly grace?: number | undefined;
}

/**
 * Options for {@linkcode WorkerPool.map}.
 *
 * @category Workers
 */
export interface PoolMapOptions<IsSettled extends boolean = false> {
  /**
   * Whether results keep the order of their inputs.
   *
   * @default {true}
   */
  readonly ordered?: boolean | undefined;
  /**
   * Whether a call's failure becomes a value, as with `settled`. Each result is
   * then `{ status: "fulfilled", value, input }` or
   * `{ status: "rejected", reason, input }`, where `input` is the source's own
   * value. An input or a result that cannot be cloned is rejected too. A worker
   * that dies, or an unknown name, still fails the flow.
   *
   * @default {false}
   */
  readonly settled?: IsSettled | undefined;
}

/**
 * Runs the handlers of {@linkcode serveWorker} on several threads. Workers start
 * when they are needed, and each runs one call or batch at a time. A worker that
 * dies fails the work that it had started, after the values that it had sent, and
 * is replaced. No call runs twice.
 *
 * If a worker cannot start, the pool goes on with the others, and tries again when
 * it has been idle, or after five seconds. With no other worker, the waiting work
 * fails, and the pool tries again only when new work comes.
 *
 * @example Count words on every core
 * ```ts
 * import { flowOf, toArray } from "@coldflow/flow";
 * import { WorkerPool } from "@coldflow/flow/worker";
 * import { assertEquals } from "@std/assert";
 * import type { handlers } from "../docs/work.ts";
 *
 * await using pool = new WorkerPool<typeof handlers>(() =>
 *   new Worker(new URL("../docs/work.ts", import.meta.url), { type: "module" })
 * );
 *
 * const counts = flowOf("a b", "c").pipe(pool.map("countWords"));
 * assertEquals(await counts.pipe(toArray()), [2, 1]);
 * ```
 *
 * @category Workers
 */
export class WorkerPool<
  Handlers extends Record<keyof Handlers, WorkerHandler> = Record<
    string,
    (input: unknown) => unknown
  >,
> {
  readonly #scheduler: Scheduler;

  /** `spawn` makes one new web or Node `Worker`. The pool ends it. */
  constructor(
    spawn: () => Endpoint & { terminate(): unknown },
    options?: WorkerPoolOptions,
  ) {
    const name = "create WorkerPool";
    checkFunction(name, "spawn", spawn);
    checkOptions(name, options);
    const { size = findCoreCount() ?? FALLBACK_SIZE, grace = 1000 } = options ??
      {};
    checkSize(name, "size", size);
    checkNonNegative(name, "grace", grace);
    this.#scheduler = new Scheduler(spawn, size, grace);
  }

  /**
   * Calls a handler on a worker, and resolves to its result. Calls wait their turn
   * in order. An abort aborts the handler's signal, and the call rejects when the
   * handler has ended, or when `grace` is over and its worker has been terminated.
   *
   * The input is cloned when a worker takes the call, so do not change it before
   * the call has settled.
   *
   * It rejects with a `RangeError` for an unknown name, and with a `TypeError` if
   * the input or the result cannot be cloned.
   */
  call<Name extends keyof Handlers & string>(
    name: Name,
    ...args: undefined extends InputOf<Handlers[Name]>
      ? [input?: InputOf<Handlers[Name]>, options?: WaitOptions<null>]
      : [input: InputOf<Handlers[Name]>, options?: WaitOptions<null>]
  ): Promise<ResultOf<Handlers[Name]>>;
  call(
    name: string,
    input?: unknown,
    options?: WaitOptions<null>,
  ): Promise<unknown> {
    checkName("pool.call", name);
    return runTerminal(
      `pool.call(${name})`,
      tokenOf("pool.call", options),
      (task) => new PoolCall(this.#scheduler, name, input, task).run(),
    );
  }

  /**
   * Like `mapConcurrent`, with a handler that runs on the pool's workers. Quick
   * values are sent in batches, but a value never waits for a batch to fill. It
   * reads up to 4,096 values ahead, and far fewer if they are slow or large. A
   * batch that turns out slow is split up again. But while a call blocks its
   * thread, the other values of its batch must wait.
   *
   * Each input is cloned when it is emitted, and each result when it is returned.
   * So values share nothing, and both sides may reuse their objects.
   *
   * A failure, of a call or of the source, cancels the calls under way and waits
   * for them. Results that were ready and next in line come before it.
   */
  map<Name extends keyof Handlers & string, IsSettled extends boolean = false>(
    name: Name,
    options?: PoolMapOptions<IsSettled>,
  ): Operator<
    InputOf<Handlers[Name]>,
    IsSettled extends true
      ? Settled<InputOf<Handlers[Name]>, ResultOf<Handlers[Name]>>
      : ResultOf<Handlers[Name]>
  >;
  map(
    name: string,
    options?: PoolMapOptions<boolean>,
  ): Operator<never, unknown> {
    checkName("pool.map", name);
    checkOptions("pool.map", options);
    const { ordered = true, settled = false } = options ?? {};
    checkBoolean("pool.map", "ordered", ordered);
    checkBoolean("pool.map", "settled", settled);
    const settings = { name, isOrdered: ordered, isSettled: settled };
    return operatorWithEmitter(
      `pool.map(${name})`,
      (source, emitter, group) =>
        new PoolMap(this.#scheduler, settings, emitter, group).run(source),
    );
  }

  /**
   * The flow of a handler that returns a flow or an iterable. Each collection runs
   * the handler again, on one worker, beside that worker's calls. The worker runs
   * up to 64 values ahead of the collector.
   */
  flow<Name extends FlowName<Handlers>>(
    name: Name,
    ...input: InputArgs<Handlers[Name]>
  ): Flow<ValueOf<Handlers[Name]>>;
  flow(name: string, input?: unknown): Flow<unknown> {
    checkName("pool.flow", name);
    return createFlow(`pool.flow(${name})`, (sink, task) => {
      this.#scheduler.throwIfClosed("collect", name);
      return new PoolFlow(this.#scheduler, name, input).collect(sink, task);
    });
  }

  /**
   * Refuses new work, cancels what is under way, and resolves when every worker
   * has ended. The cancelled calls and collections reject with an `AbortError`.
   */
  close(): Promise<void> {
    return this.#scheduler.close();
  }

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, {
      [ASYNC_DISPOSE]() {
        return this.close();
      },
    });
  });
}

/** The members of `WorkerPool` whose keys are symbols. */
export interface WorkerPool<
  Handlers extends Record<keyof Handlers, WorkerHandler>,
> {
  /** The same as `close()`. */
  [ASYNC_DISPOSE](): Promise<void>;
}

function checkName(caller: string, name: unknown): void {
  if (typeof name !== "string") badArgument(caller, "name", "a string", name);
}
