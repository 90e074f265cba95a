/**
 * What the rules know of the library's API. A function that is not listed is
 * an operator with no callback, and a test fails for one that is anything else.
 * A type is a capitalised name, and a member is `Type.member`.
 */
import type { Params, Signature } from "./_signature.ts";

const ANY = "";
const VALUE = [ANY, "Context"];
const TWO_VALUES = [ANY, ANY, "Context"];
const EMITTER = [ANY, "Emitter"];
const SCOPE = ["Scope"];

const FLOW = { gives: "Flow" };
const OPERATOR = { gives: "Operator", pipes: "Flow" };
const TERMINAL = { gives: "Terminal", pipes: "Promise" };
const ACTION = { ignoresResult: true } as const;
const BLOCK = { passesResult: true } as const;
const CONCURRENT = { abortsAlone: true } as const;
const PLATFORM = { isPlatform: true } as const;
const WRITE = { ...PLATFORM, abortLosesData: true } as const;

function retryCallbacks(options: number): Record<string, Params> {
  return {
    [`${options}.when`]: VALUE,
    [`${options}.delay`]: TWO_VALUES,
    [`${options}.onRetry`]: [ANY, ...TWO_VALUES],
  };
}

/** Each key lists the names that have the signature. */
const TABLE: Record<string, Signature> = {
  // Scopes and waits
  "yieldNow": { options: 0 },
  "delay abortable select": { options: 1 },
  "scope": { ...BLOCK, ...CONCURRENT, callbacks: { 0: SCOPE }, options: 1 },
  "createScope": { gives: "OwnedScope" },
  "withTimeout withTimeoutOrUndefined": {
    ...BLOCK,
    callbacks: { 1: SCOPE },
    options: 2,
    context: "deadline",
  },
  "raceOf anyOf": {
    ...BLOCK,
    callbacks: { "0.*": SCOPE },
    options: 1,
    context: "deadline",
  },
  "withRetry": {
    ...BLOCK,
    callbacks: { 1: SCOPE, ...retryCallbacks(2) },
    options: 2,
  },
  "Scope.launch": { callbacks: { 0: SCOPE }, gives: "Job", context: "job" },
  "Job.join Job.result": { options: 0, endsWithJob: true },
  "Mutex.lock Semaphore.acquire RateLimiter.acquire": { options: 0 },
  "Mutex.withLock Semaphore.withPermit": {
    ...BLOCK,
    callbacks: { 0: ["Context"] },
    options: 1,
  },

  // Channels
  "produce": {
    callbacks: { 1: ["ProducerScope"] },
    gives: "Channel",
    context: "job",
    ...ACTION,
  },
  "broadcast": {
    callbacks: { 1: ["ProducerScope"] },
    gives: "Broadcast",
    context: "job",
    ...ACTION,
  },
  "actor": {
    callbacks: { 1: ["ActorScope"] },
    gives: "Channel",
    context: "job",
    ...ACTION,
  },
  "ticker Broadcast.subscribe": { gives: "Channel" },
  "consume": { ...BLOCK, callbacks: { 1: ["Channel"] } },
  "consumeEach": { callbacks: { 1: VALUE }, options: 2, ...ACTION },
  "onReceive onReceiveCatching": { callbacks: { 1: VALUE } },
  "onTimeout onJoin": { callbacks: { 1: ["Context"] } },
  "onSend": { callbacks: { 2: ["Context"] } },
  "Channel.receive Channel.receiveCatching Channel.values": { options: 0 },
  "Channel.send Channel.receiveMany Broadcast.send": { options: 1 },
  "Mailbox.receive Mailbox.receiveCatching Mailbox.values": {
    options: 0,
    endsWithJob: true,
  },
  "Mailbox.receiveMany ProducerScope.send": { options: 1, endsWithJob: true },
  "ActorScope.channel": { gives: "Mailbox", isProperty: true },

  // Flows
  [
    `combine concat consumeAsFlow emptyFlow flowOf fromEvent interval merge race
    range receiveAsFlow timer zip timed WorkerPool.flow`
  ]: FLOW,
  "flow": { ...FLOW, ...ACTION, callbacks: { 0: ["Emitter"] } },
  "channelFlow callbackFlow": {
    ...CONCURRENT,
    ...FLOW,
    ...ACTION,
    callbacks: { 0: ["ProducerScope"] },
  },
  "from fromAsync": { ...FLOW, callbacks: { 0: ["Context"] } },
  "Flow.collect": { callbacks: { 0: VALUE }, options: 1, ...ACTION },
  "Flow.values": { options: 0 },
  "MutableSharedFlow.emit": { options: 1 },
  "MutableSharedFlow.asSharedFlow": { gives: "SharedFlow" },
  "deriveState MutableStateFlow.asStateFlow": { gives: "StateFlow" },
  "MutableStateFlow.update": { callbacks: { 0: ["StateValue"] } },
  "StateFlow.value": { gives: "StateValue", isProperty: true },

  // Operators
  "WorkerPool.map": OPERATOR,
  // These take a function, and give it no context.
  "filterInstanceOf monitor": OPERATOR,
  [
    `chunkedBy debounce distinctUntilChangedBy dropWhile filter filterNot
    flatMapConcat map mapNotNullish takeWhile`
  ]: { ...OPERATOR, callbacks: { 0: VALUE } },
  "onEach": { ...OPERATOR, ...ACTION, callbacks: { 0: VALUE } },
  "mapLatest flatMapLatest": {
    ...OPERATOR,
    callbacks: { 0: VALUE },
    context: "latest",
  },
  "expand flatMapFirst flatMapMerge": {
    ...OPERATOR,
    ...CONCURRENT,
    callbacks: { 0: VALUE },
  },
  "mapConcurrent": {
    ...OPERATOR,
    ...CONCURRENT,
    callbacks: { 0: VALUE, "1.key": VALUE },
  },
  "chunked": { ...OPERATOR, callbacks: { "1.weight": VALUE } },
  "distinctUntilChanged retryWhen runningReduce": {
    ...OPERATOR,
    callbacks: { 0: TWO_VALUES },
  },
  "scan": { ...OPERATOR, callbacks: { 1: TWO_VALUES } },
  "groupBy": {
    ...OPERATOR,
    ...CONCURRENT,
    callbacks: { 0: VALUE, 1: ["Flow", ANY, "Context"] },
  },
  "retry": { ...OPERATOR, callbacks: retryCallbacks(1) },
  "through": { ...OPERATOR, callbacks: { 0: ["Context"] } },
  "catchError transformWhile": { ...OPERATOR, callbacks: { 0: EMITTER } },
  "transform": { ...OPERATOR, ...ACTION, callbacks: { 0: EMITTER } },
  "transformLatest": {
    ...OPERATOR,
    ...ACTION,
    callbacks: { 0: EMITTER },
    context: "latest",
  },
  "onStart onEmpty onSubscription": {
    ...OPERATOR,
    ...ACTION,
    callbacks: { 0: ["Emitter"] },
  },
  "onCompletion": {
    ...OPERATOR,
    ...ACTION,
    callbacks: { 0: EMITTER },
    context: "cleanup",
  },
  "settled": { callbacks: { 0: VALUE } },

  // Terminals, and other last steps of a pipe
  [
    `count first firstOrUndefined last lastOrUndefined single singleOrUndefined
    toArray toMap toSet timeline`
  ]: { ...TERMINAL, options: 0 },
  "every find none some": { ...TERMINAL, callbacks: { 0: VALUE }, options: 1 },
  "collectLatest": {
    ...TERMINAL,
    ...ACTION,
    callbacks: { 0: VALUE },
    options: 1,
    context: "latest",
  },
  "reduce": { ...TERMINAL, callbacks: { 0: TWO_VALUES }, options: 1 },
  "fold": { ...TERMINAL, callbacks: { 1: TWO_VALUES }, options: 2 },
  "pipeTo": { ...TERMINAL, options: 1 },
  "tee": {
    ...TERMINAL,
    ...CONCURRENT,
    callbacks: { "0.*": ["Branch", "Context"] },
    options: 1,
  },
  "broadcastIn": { pipes: "Broadcast" },
  "launchIn": { pipes: "Job" },
  "produceIn": { pipes: "Channel" },
  "shareIn": { pipes: "SharedFlow" },
  "stateIn": { pipes: "StateFlow" },
  "toObservable": { pipes: "Observable" },
  "toReadableStream": { pipes: "ReadableStream" },

  // Services
  "handleMessages": {
    ...OPERATOR,
    ...ACTION,
    ...CONCURRENT,
    callbacks: {
      0: VALUE,
      "1.key": VALUE,
      "1.partition": VALUE,
      "1.ack": VALUE,
      "1.commit": VALUE,
      "1.extend": VALUE,
      "1.onFailure": TWO_VALUES,
    },
  },
  "batchCalls": {
    ...CONCURRENT,
    callbacks: { 0: VALUE, "1.isolate": VALUE },
    gives: "BatchedCall",
  },
  // The function that `batchCalls` returns
  "BatchedCall": { options: 1 },
  "SharedRuns.share SharedRuns.resume": FLOW,

  // Workers and tests
  "serveFlows": { callbacks: { "1.*": VALUE }, options: 2 },
  "serveWorker": { callbacks: { "0.*": VALUE } },
  "connectFlows": { gives: "RemoteFlows" },
  "RemoteFlows.*": FLOW,
  "WorkerPool.call": { options: 2 },
  "runTest": { ...BLOCK, callbacks: { 0: ["TestScope"] }, context: "test" },
  "TestScope.background": { gives: "OwnedScope", isProperty: true },
  "testCancellation": { ...ACTION, callbacks: { 0: SCOPE }, context: "job" },
  "observe": { options: 2 },

  // These neither wait nor pass a context to a callback.
  [
    `dumpJobs isCancellation transfer whileSubscribed ClosedReceiveChannelError
    ClosedSendChannelError NoSuchElementError RunUnavailableError TimeoutError`
  ]: {},
  "Context.signal Emitter.emit Emitter.emitAll Flow.pipe": {},
  "Channel.trySend Broadcast.trySend MutableSharedFlow.tryEmit": {},
  "ProducerScope.trySend ProducerScope.awaitClose": {},
  "Channel.close Broadcast.close ProducerScope.close": {},

  // The platform's own waits. A module of Node's is a type with members.
  [
    `fetch node:timers/promises.setImmediate NodeScheduler.wait
    node:fs/promises.watch node:stream/promises.finished Deno.readFile
    Deno.readTextFile`
  ]: { ...PLATFORM, options: 1 },
  [
    `node:timers/promises.setTimeout node:timers/promises.setInterval
    node:events.once node:events.on`
  ]: { ...PLATFORM, options: 2 },
  "node:fs/promises.readFile": { ...PLATFORM, options: 1, takesEncoding: true },
  "node:fs/promises.writeFile": { ...WRITE, options: 2, takesEncoding: true },
  "node:stream/promises.pipeline": { ...WRITE, options: 2, isVariadic: true },
  "Deno.writeFile Deno.writeTextFile": { ...WRITE, options: 2 },
  "node:timers/promises.scheduler": {
    gives: "NodeScheduler",
    isProperty: true,
  },
  "node:events.EventEmitter": { gives: "node:events", isProperty: true },
  "node:fs.promises": { gives: "node:fs/promises", isProperty: true },
  "node:stream.promises": { gives: "node:stream/promises", isProperty: true },
};

export const SIGNATURES: ReadonlyMap<string, Signature> = new Map(
  Object.entries(TABLE).flatMap(([names, signature]) =>
    names.split(/\s+/).map((name) => [name, signature] as const)
  ),
);

/** The signature of a function or a member of the library, or of the platform. */
export function signatureNamed(name: string): Signature | undefined {
  return SIGNATURES.get(name) ??
    (/^[a-z]\w*$/.test(name) ? OPERATOR : undefined);
}

/** The types that the rules follow, each with the type that it extends. */
export const TYPES: ReadonlyMap<string, string | undefined> = new Map([
  ["Context", undefined],
  ["WaitOptions", "Context"],
  ["Emitter", "Context"],
  ["Completion", "Emitter"],
  ["Scope", "Context"],
  ["OwnedScope", "Scope"],
  ["TestScope", "Scope"],
  ["ActorScope", "Scope"],
  ["ProducerScope", "Scope"],
  ["Job", undefined],
  ["Mutex", undefined],
  ["Semaphore", undefined],
  ["RateLimiter", undefined],
  ["Channel", undefined],
  ["SendChannel", "Channel"],
  ["ReceiveChannel", "Channel"],
  ["Broadcast", undefined],
  ["Flow", undefined],
  ["SharedFlow", "Flow"],
  ["MutableSharedFlow", "SharedFlow"],
  ["StateFlow", "SharedFlow"],
  ["MutableStateFlow", "StateFlow"],
  ["Operator", undefined],
  ["WorkerPool", undefined],
  ["SharedRuns", undefined],
  // The library has no names for the rest.
  // The flow that `tee` gives to its callback, and ends itself.
  ["Branch", "Flow"],
  // The result of a `pipe` whose last step is unknown.
  ["MaybeFlow", "Flow"],
]);

/** The type and those that it extends. */
export function lineage(type: string | undefined): string[] {
  return type === undefined ? [] : [type, ...lineage(TYPES.get(type))];
}
