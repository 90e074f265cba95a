/**
 * The functions to pass to `pipe`. An operator, such as {@linkcode map}, turns a
 * flow into another flow. A terminal, such as {@linkcode toArray}, runs a flow
 * and returns its result. Callbacks may be `async`.
 *
 * ```ts
 * import { range } from "@coldflow/flow/flow";
 * import { filter, map, take, toArray } from "@coldflow/flow/operators";
 *
 * const squares = await range(1, 1000).pipe(
 *   filter((n) => n % 2 === 1),
 *   map((n) => n * n),
 *   take(3), // stops the source
 *   toArray(),
 * );
 *
 * console.log(squares); // [ 1, 9, 25 ]
 * ```
 *
 * Values pass one at a time, unless you ask for more with an operator such as
 * {@linkcode mapConcurrent} or {@linkcode buffer}.
 *
 * `@coldflow/flow` exports all of this too.
 *
 * @module
 */
export * from "./batched.ts";
export * from "./broadcast_in.ts";
export * from "./buffer.ts";
export * from "./catch_error.ts";
export * from "./chunked.ts";
export * from "./chunked_by.ts";
export * from "./collect_latest.ts";
export * from "./conflate.ts";
export * from "./count.ts";
export * from "./debounce.ts";
export * from "./delay_each.ts";
export * from "./distinct_until_changed.ts";
export * from "./distinct_until_changed_by.ts";
export * from "./drop.ts";
export * from "./drop_until.ts";
export * from "./drop_while.ts";
export * from "./every.ts";
export * from "./expand.ts";
export * from "./filter.ts";
export * from "./filter_instance_of.ts";
export * from "./filter_not.ts";
export * from "./filter_not_nullish.ts";
export * from "./find.ts";
export * from "./first.ts";
export * from "./first_or_undefined.ts";
export * from "./flat_map_concat.ts";
export * from "./flat_map_first.ts";
export * from "./flat_map_latest.ts";
export * from "./flat_map_merge.ts";
export * from "./flatten_concat.ts";
export * from "./flatten_latest.ts";
export * from "./flatten_merge.ts";
export * from "./fold.ts";
export * from "./group_by.ts";
export * from "./keep_alive.ts";
export * from "./last.ts";
export * from "./last_or_undefined.ts";
export * from "./launch_in.ts";
export * from "./lines.ts";
export * from "./map.ts";
export * from "./map_concurrent.ts";
export * from "./map_latest.ts";
export * from "./map_not_nullish.ts";
export * from "./no_such_element_error.ts";
export * from "./none.ts";
export * from "./on_completion.ts";
export * from "./on_each.ts";
export * from "./on_empty.ts";
export * from "./on_start.ts";
export * from "./on_subscription.ts";
export * from "./pairwise.ts";
export * from "./pipe_to.ts";
export * from "./produce_in.ts";
export * from "./rate_limit.ts";
export * from "./reduce.ts";
export * from "./repeat.ts";
export * from "./retry.ts";
export * from "./retry_when.ts";
export * from "./running_reduce.ts";
export * from "./sample.ts";
export * from "./scan.ts";
export * from "./settled.ts";
export * from "./share.ts";
export * from "./share_in.ts";
export * from "./single.ts";
export * from "./single_or_undefined.ts";
export * from "./some.ts";
export * from "./state_in.ts";
export * from "./take.ts";
export * from "./take_until.ts";
export * from "./take_while.ts";
export * from "./tee.ts";
export * from "./throttle.ts";
export * from "./through.ts";
export * from "./timeout.ts";
export * from "./to_array.ts";
export * from "./to_map.ts";
export * from "./to_observable.ts";
export * from "./to_readable_stream.ts";
export * from "./to_set.ts";
export * from "./transform.ts";
export * from "./transform_latest.ts";
export * from "./transform_while.ts";
export * from "./types.ts";
export * from "./while_subscribed.ts";
export * from "./windowed.ts";
export * from "./with_index.ts";
export * from "./with_latest_from.ts";
export * from "./yield_every.ts";
