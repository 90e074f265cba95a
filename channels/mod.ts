/**
 * Channels pass values between concurrent tasks. Each value goes to one
 * receiver, and a sender waits while the {@linkcode Channel} is full.
 *
 * ```ts
 * import { produce } from "@coldflow/flow/channels";
 * import { scope } from "@coldflow/flow/scope";
 *
 * await scope(async (s) => {
 *   const numbers = produce<number>(s, async ({ send }) => {
 *     for (const n of [1, 2, 3]) await send(n);
 *   });
 *
 *   for await (const n of numbers) console.log(n); // 1, 2, 3
 * });
 * ```
 *
 * {@linkcode select} waits for the first of several channels.
 * {@linkcode actor} is a job with a mailbox, and a {@linkcode Broadcast} gives
 * each value to every subscriber.
 *
 * `@coldflow/flow` exports all of this too.
 *
 * @module
 */
export * from "./actor.ts";
export * from "./broadcast.ts";
export * from "./channel.ts";
export * from "./clauses.ts";
export * from "./consume.ts";
export * from "./consume_each.ts";
export * from "./errors.ts";
export * from "./produce.ts";
export * from "./select.ts";
export * from "./ticker.ts";
export * from "./types.ts";
