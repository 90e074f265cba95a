import { Alarm } from "../../_core/alarm.ts";
import { badArgument } from "../../_core/check.ts";
import { noop, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import { DEFAULT_CAPACITY } from "../../flow/_buffered.ts";
import { type Pusher, runPushed } from "../../flow/bridges/_push.ts";
import { SharedBuffer } from "../../flow/hot/_shared_buffer.ts";
import type { SubscriberCount } from "../../flow/hot/_subscriber_count.ts";
import type { Coroutine } from "../../scope/_coroutine.ts";
import type { SharingStarted } from "../while_subscribed.ts";
import { latestSink } from "./latest.ts";

type Command = "start" | "stop" | "reset";

/** The hot flow that an upstream is shared through. */
export interface SharingTarget {
  readonly subscribers: SubscriberCount;
  collect(task: Task): Step;
  /** Forgets what would be replayed. */
  reset(): void;
}

export function checkStarted(name: string, started: SharingStarted): void {
  if (started === "eagerly" || started === "lazily") return;
  if (started?.stopTimeout >= 0 && started.replayExpiration >= 0) return;
  const Kind = typeof started === "string" ? RangeError : TypeError;
  badArgument(
    name,
    "started",
    '"eagerly", "lazily" or whileSubscribed()',
    started,
    Kind,
  );
}

/** Starts and stops `target`'s upstream in `job`, as `started` says. */
export function startSharing(
  job: Coroutine,
  started: SharingStarted,
  target: SharingTarget,
): void {
  const runCommand = latestSink<Command>(job, (task) => (command) => {
    if (command === "start") return target.collect(task);
    if (command === "reset") target.reset();
  });
  const commands = (pusher: Pusher<Command>): () => void =>
    pushCommands(started, target.subscribers, pusher);
  job.start(() =>
    runPushed("sharing", commands, { capacity: Infinity }, runCommand, job)
  );
}

/**
 * Pushes commands as subscribers join and leave. It returns a function that
 * stops doing so.
 */
function pushCommands(
  started: SharingStarted,
  subscribers: SubscriberCount,
  pusher: Pusher<Command>,
): () => void {
  if (typeof started !== "string") {
    return followDemand(started, subscribers, pusher);
  }
  const startOnce = (): void => {
    subscribers.onDemand = noop;
    pusher.next("start");
    pusher.complete();
  };
  const startIfWanted = (wanted: boolean): void => {
    if (wanted) startOnce();
  };
  if (started === "eagerly") startOnce();
  else subscribers.onDemand = startIfWanted;
  return () => subscribers.onDemand = noop;
}

function followDemand(
  { stopTimeout, replayExpiration }: Exclude<SharingStarted, string>,
  subscribers: SubscriberCount,
  pusher: Pusher<Command>,
): () => void {
  let wanted = false;
  let running = false;
  let alarm: Alarm | undefined;
  const wait = (ms: number, then: () => void): void => {
    if (ms === 0) then();
    else alarm = new Alarm(ms, then);
  };
  const stop = (): void => {
    running = false;
    if (replayExpiration === 0) return pusher.next("reset");
    wait(replayExpiration, () => pusher.next("reset"));
    pusher.next("stop");
  };
  const onDemand = (now: boolean): void => {
    if (now === wanted) return;
    wanted = now;
    alarm?.clear();
    if (!wanted) return wait(stopTimeout, stop);
    if (running) return;
    running = true;
    pusher.next("start");
  };
  subscribers.onDemand = onDemand;
  return () => {
    subscribers.onDemand = noop;
    alarm?.clear();
  };
}

/** The buffer of `shareIn` and `share`: at least the default size. */
export function sharingBuffer<T>(replay: number): SharedBuffer<T> {
  return new SharedBuffer(replay, Math.max(DEFAULT_CAPACITY - replay, 0));
}
