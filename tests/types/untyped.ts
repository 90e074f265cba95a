/** A callback on a `Flow<any>` gets `any`, also before a step that takes every flow. */
import {
  chunkedBy,
  count,
  debounce,
  distinctUntilChanged,
  distinctUntilChangedBy,
  dropWhile,
  filter,
  filterInstanceOf,
  filterNot,
  find,
  flowOf,
  launchIn,
  onEach,
  pipeTo,
  runningReduce,
  type Scope,
  takeWhile,
  type Terminal,
  toArray,
} from "@coldflow/flow";
import type { Writable } from "node:stream";
import { typeOf } from "./type_of.ts";

const rows = flowOf(JSON.parse("{}"));
declare const scope: Scope;
declare const file: Writable;

rows.pipe(onEach((r) => r.id), count());
rows.pipe(filter((r) => r.id), count());
rows.pipe(filterNot((r) => r.id), count());
rows.pipe(takeWhile((r) => r.id), count());
rows.pipe(dropWhile((r) => r.id), count());
rows.pipe(chunkedBy((r) => r.id), count());
rows.pipe(distinctUntilChanged((a, b) => a.id === b.id), count());
rows.pipe(distinctUntilChangedBy((r) => r.id), count());
rows.pipe(debounce((r) => r.wait), count());
rows.pipe(runningReduce((a, b) => a.concat(b)), count());

rows.pipe(onEach((r) => r.id), launchIn(scope));
rows.pipe(onEach((r) => r.id), filterInstanceOf(Date));
rows.pipe(onEach((r) => r.id), pipeTo(file));
rows.pipe(onEach((r) => r.id), find((r) => r.id));
rows.pipe(onEach((r) => r.id), toArray());

// Outside a pipe, such a step still takes every flow.
const counted = count();
typeOf(counted).is<Terminal<unknown, number>>();
const launched = launchIn(scope);
launched(flowOf(1));
launched(flowOf(""));

// @ts-expect-error: `unknown` is not `any`
flowOf<unknown>(1).pipe(onEach((r) => r.id), count());
