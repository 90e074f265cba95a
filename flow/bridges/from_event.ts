import { badArgument, checkBoolean } from "../../_core/check.ts";
import { createFlow, type Flow } from "../_flow.ts";
import type {
  EventEmitterLike,
  EventOf,
  EventTargetLike,
} from "./_event_types.ts";
import { backlogOf, type Pusher, runPushed } from "./_push.ts";
import { has, isEventTarget, isNodeEmitter, listen } from "./_shapes.ts";
import type { BacklogOptions } from "./types.ts";

/**
 * How {@linkcode fromEvent} buffers and listens.
 *
 * @category Bridges
 */
export interface FromEventOptions extends BacklogOptions {
  /** Listens to an `EventTarget` in the capture phase. */
  readonly capture?: boolean | undefined;
  /** Promises an `EventTarget` not to call `preventDefault`. */
  readonly passive?: boolean | undefined;
}

/**
 * Makes a flow of the events of an `EventTarget` or a Node `EventEmitter`. It
 * listens only while it is collected, and never completes by itself.
 *
 * An idle collector is called during the dispatch. Events wait for a busy one in
 * a buffer. A full buffer fails the flow, unless `overflow` says what to drop.
 *
 * Call `preventDefault` in an `onEach` directly after `fromEvent`. It works only
 * during the dispatch, so it is too late after `merge`, `share` or
 * `flatMapLatest`, and for an event that had to wait in the buffer. If every
 * event must be prevented, add a plain listener for that.
 *
 * An emitter's event gives its argument, or an array if it has several. Its
 * `"error"` event fails the flow, unless that is the type asked for. That also
 * holds for an emitter with `addEventListener`, such as a socket of `ws`. A
 * `MessagePort` is started.
 *
 * The type of the events comes from the target's `on<type>` property, or from
 * the overloads of the emitter's `on`. Otherwise, give it as a type argument.
 *
 * @example Wait for an event
 * ```ts
 * import { first, fromEvent } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const target = new EventTarget();
 * const saved = fromEvent<CustomEvent<string>>(target, "save").pipe(first());
 * target.dispatchEvent(new CustomEvent("save", { detail: "draft" }));
 *
 * assertEquals((await saved).detail, "draft");
 * ```
 *
 * @throws {TypeError} If `target` is neither an `EventTarget` nor an emitter.
 * @category Bridges
 */
export function fromEvent<
  Target extends EventTargetLike | EventEmitterLike,
  Type extends string | symbol,
>(
  target: Target,
  type: Type,
  options?: FromEventOptions,
): Flow<EventOf<Target, Type>>;
/** Names the type of the events, for a target that does not declare it. */
export function fromEvent<T>(
  target: EventTargetLike | EventEmitterLike,
  type: string | symbol,
  options?: FromEventOptions,
): Flow<T>;
export function fromEvent(
  target: unknown,
  type: string | symbol,
  options?: FromEventOptions,
): Flow<unknown> {
  const backlog = backlogOf("fromEvent", options);
  const subscribe = subscriberOf(target, type, flagsOf(options));
  const name = `fromEvent("${String(type)}")`;
  return createFlow(
    "fromEvent",
    (sink, task) => runPushed(name, subscribe, backlog, sink, task),
  );
}

type Flags = { capture?: boolean; passive?: boolean };

// A flag that is left out stays out: the default of `passive` varies by event.
function flagsOf(options: FromEventOptions | undefined): Flags {
  const flags: Flags = {};
  for (const name of ["capture", "passive"] as const) {
    const value = options?.[name];
    if (value === undefined) continue;
    checkBoolean("fromEvent", name, value);
    flags[name] = value;
  }
  return flags;
}

function isPort(target: unknown): target is { start(): void } {
  return has(target, "postMessage") && has(target, "start");
}

/**
 * Whether this type of event needs `on`. Some emitters, such as a socket of `ws`,
 * have an `addEventListener` that knows only the types with an `on<type>` property.
 */
function needsEmitterApi(target: object, type: string | symbol): boolean {
  return isNodeEmitter(target) && !has(target, "dispatchEvent") &&
    !(`on${String(type)}` in target);
}

function subscriberOf(
  target: unknown,
  type: string | symbol,
  flags: Flags,
): (pusher: Pusher<unknown>) => () => void {
  if (isEventTarget(target) && !needsEmitterApi(target, type)) {
    if (typeof type !== "string") {
      badArgument("fromEvent", "type", "a string", type);
    }
    return ({ next, error }) => {
      target.addEventListener(type, next, flags);
      const canFail = isNodeEmitter(target) && type !== "error";
      const unlisten = listen(target, canFail ? { error } : {});
      // A port holds its messages back until it is started.
      if (type === "message" && isPort(target)) target.start();
      return () => {
        target.removeEventListener(type, next, flags);
        unlisten();
      };
    };
  }
  if (!isNodeEmitter(target)) {
    const expected = "an EventTarget or an EventEmitter";
    badArgument("fromEvent", "target", expected, target);
  }
  if (typeof type !== "string" && typeof type !== "symbol") {
    badArgument("fromEvent", "type", "a string or a symbol", type);
  }
  return ({ next, error }) =>
    listen(target, {
      error,
      [type]: (...args: unknown[]) => next(args.length > 1 ? args : args[0]),
    });
}
