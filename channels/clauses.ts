import { TimeLimit } from "../_core/alarm.ts";
import { checkDelay, checkFunction } from "../_core/check.ts";
import { after } from "../_core/step.ts";
import type { Awaitable, Callback, Context } from "../_core/types.ts";
import { JobHandle } from "../scope/_coroutine.ts";
import type { Job } from "../scope/types.ts";
import { type Choice, Clause, receiveClause } from "./_clause.ts";
import { unwrap } from "./_receive.ts";
import { queueOf, sendEndOf } from "./_registry.ts";
import type {
  ChannelResult,
  ReceiveChannel,
  SelectClause,
  SendChannel,
} from "./types.ts";

/**
 * A `select` clause that receives a value. If the channel has ended, the clause
 * wins, and `select` rejects as `receive` would.
 *
 * @category Channels
 */
export function onReceive<T, R>(
  channel: ReceiveChannel<T>,
  handler: Callback<T, R>,
): SelectClause<R> {
  const queue = queueOf("onReceive", channel);
  checkFunction("onReceive", "handler", handler);
  return receiveClause(
    queue,
    (result, context) => handler(unwrap(queue, result), context),
  );
}

/**
 * A `select` clause that receives a value or the channel's end, as a result.
 *
 * @category Channels
 */
export function onReceiveCatching<T, R>(
  channel: ReceiveChannel<T>,
  handler: Callback<Exclude<ChannelResult<T>, { state: "empty" | "full" }>, R>,
): SelectClause<R> {
  const queue = queueOf("onReceiveCatching", channel);
  checkFunction("onReceiveCatching", "handler", handler);
  return receiveClause(queue, handler);
}

/**
 * A `select` clause that sends `value`. If another clause wins, the value is
 * not sent, and does not go to `onUndelivered`. If this one wins because the
 * channel has ended, `select` rejects as `send` would, and the value goes to
 * `onUndelivered`.
 *
 * @category Channels
 */
export function onSend<T, R>(
  channel: SendChannel<T>,
  value: T,
  handler: (context: Context) => Awaitable<R>,
): SelectClause<R> {
  const sendEnd = sendEndOf("onSend", channel);
  checkFunction("onSend", "handler", handler);
  const refusal = (error: unknown): Choice<R> => () => {
    sendEnd.undeliver(value);
    return after(sendEnd.pauseIfRefusedOften(), () => {
      throw error;
    });
  };
  const poll: Clause<R>["poll"] = () => {
    if (sendEnd.end) return refusal(sendEnd.sendError);
    return sendEnd.offer(value) ? handler : undefined;
  };
  const park: Clause<R>["park"] = (choose) =>
    sendEnd.enqueue({
      value,
      resolve: () => choose(handler),
      reject: (error) => choose(refusal(error)),
    });
  return new Clause(poll, park);
}

/**
 * A `select` clause that wins after `ms`. With 0 or less it is ready at once.
 *
 * @category Channels
 */
export function onTimeout<R>(
  ms: number,
  handler: (context: Context) => Awaitable<R>,
): SelectClause<R> {
  checkDelay("onTimeout", "ms", ms);
  checkFunction("onTimeout", "handler", handler);
  return new Clause(
    () => ms <= 0 ? handler : undefined,
    (choose) => new TimeLimit(ms, () => choose(handler)),
  );
}

/**
 * A `select` clause that wins when `job` has ended, in any way.
 *
 * @category Channels
 */
export function onJoin<R>(
  job: Job,
  handler: (context: Context) => Awaitable<R>,
): SelectClause<R> {
  const coroutine = JobHandle.unwrap("onJoin", job);
  checkFunction("onJoin", "handler", handler);
  return new Clause(
    () => coroutine.ended ? handler : undefined,
    (choose) => coroutine.whenEnded(() => choose(handler)),
  );
}
