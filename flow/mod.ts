/**
 * Flows, and the functions that make them. A {@linkcode Flow} does nothing
 * until it is collected, and each collection runs it from the start. `emit`
 * waits until the collector is done with the value.
 *
 * ```ts
 * import { flow } from "@coldflow/flow/flow";
 *
 * const countdown = flow<number>(async ({ emit }) => {
 *   for (let n = 3; n > 0; n--) await emit(n);
 * });
 *
 * await countdown.collect((n) => console.log(n)); // 3, 2, 1
 * ```
 *
 * {@linkcode from} reads an iterable, a stream or an Observable, and
 * {@linkcode fromEvent} listens for events. {@linkcode MutableSharedFlow} and
 * {@linkcode MutableStateFlow} give the same values to many collectors.
 *
 * `@coldflow/flow` exports all of this too.
 *
 * @module
 */
export * from "./bridges/mod.ts";
export * from "./callback_flow.ts";
export * from "./channel_flow.ts";
export * from "./combine.ts";
export * from "./concat.ts";
export * from "./consume_as_flow.ts";
export * from "./empty_flow.ts";
export * from "./flow.ts";
export * from "./flow_of.ts";
export * from "./hot/mod.ts";
export * from "./interval.ts";
export * from "./merge.ts";
export * from "./race.ts";
export * from "./range.ts";
export * from "./receive_as_flow.ts";
export * from "./timer.ts";
export * from "./types.ts";
export * from "./zip.ts";
