/**
 * Channels between concurrent tasks, with `select`, producers, actors, tickers
 * and broadcasts.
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
