/** What the compiler infers for flows. `deno check` is the test; it never runs. */
import {
  catchError,
  combine,
  type Completion,
  concat,
  distinctUntilChanged,
  distinctUntilChangedBy,
  dropWhile,
  type Emitter,
  emptyFlow,
  filter,
  filterInstanceOf,
  filterNot,
  filterNotNullish,
  find,
  first,
  firstOrUndefined,
  flatMapConcat,
  flatMapLatest,
  flatMapMerge,
  flattenConcat,
  flattenMerge,
  type Flow,
  flow,
  flowOf,
  fold,
  type IndexedValue,
  lines,
  map,
  mapNotNullish,
  merge,
  onCompletion,
  onEach,
  onEmpty,
  onStart,
  type Operator,
  pairwise,
  race,
  reduce,
  retry,
  scan,
  type Scope,
  type StateFlow,
  stateIn,
  take,
  takeWhile,
  toArray,
  toMap,
  transform,
  transformWhile,
  windowed,
  withIndex,
  withLatestFrom,
  zip,
} from "@coldflow/flow";
import { typeOf } from "./type_of.ts";

declare const numbers: Flow<number>;
declare const strings: Flow<string>;
declare const mixed: Flow<string | number | null | undefined>;
declare const scope: Scope;

// The check itself tells near misses apart.
// @ts-expect-error: a wider type is not the same type
typeOf(numbers).is<Flow<unknown>>();
// @ts-expect-error: `any` is not the same type
typeOf(flowOf(JSON.parse("1"))).is<Flow<number>>();

// Twenty unannotated steps, each of which changes the type.
typeOf(numbers.pipe(
  map((x) => x.toFixed()),
  map((x) => x.length > 1),
  map((x) => ({ flag: x })),
  map((x) => [x.flag]),
  map((x) => x.length),
  map((x) => new Date(x)),
  map((x) => x.toISOString()),
  map((x) => new Set(x)),
  map((x) => x.size),
  map((x) => BigInt(x)),
  map((x) => Promise.resolve(x.toString())),
  map((x) => x.split("")),
  map((x) => x.join()),
  map((x) => x.length),
  map((x) => x.toFixed()),
  map((x) => new URL(x)),
  map((x) => x.searchParams),
  map((x) => x.size),
  map((x) => x > 0),
  toArray(),
)).is<Promise<boolean[]>>();

numbers.pipe(
  map((x) => x.toFixed()),
  map((x) => x.length > 1),
  map((x) => ({ flag: x })),
  map((x) => [x.flag]),
  map((x) => x.length),
  map((x) => new Date(x)),
  map((x) => x.toISOString()),
  map((x) => new Set(x)),
  map((x) => x.size),
  map((x) => BigInt(x)),
  map((x) => Promise.resolve(x.toString())),
  map((x) => x.split("")),
  map((x) => x.join()),
  map((x) => x.length),
  // @ts-expect-error: step 15 gets a number
  map((x) => x.toUpperCase()),
  take(1),
  take(1),
  take(1),
  take(1),
  toArray(),
);

declare const same: Operator<number>;
// deno-fmt-ignore
numbers.pipe(
  same, same, same, same, same, same, same, same, same, same,
  same, same, same, same, same, same, same, same, same, same,
  // @ts-expect-error: there is no 21st step
  same,
);

// @ts-expect-error: a terminal comes last
numbers.pipe(toArray(), take(1));
// @ts-expect-error: a step must be called
numbers.pipe(toArray);

// A flow is covariant, and an emitter is contravariant.
numbers satisfies Flow<number | string>;
emptyFlow() satisfies Flow<string>;
// @ts-expect-error: it may hold other values
mixed satisfies Flow<number>;
declare const emitter: Emitter<number | string>;
emitter satisfies Emitter<number>;
// @ts-expect-error: an async iterable is not a flow
(async function* () {})() satisfies Flow<never>;

// Builders
typeOf(flowOf(1, 2)).is<Flow<number>>();
typeOf(flow<number>(({ emit }) => emit(1))).is<Flow<number>>();
typeOf(flow(({ emit }: Emitter<string>) => emit(""))).is<Flow<string>>();
// @ts-expect-error: the wrong type of value
flow<number>(({ emit }) => emit(""));
typeOf(concat(numbers, strings)).is<Flow<number | string>>();
typeOf(merge(numbers, strings)).is<Flow<number | string>>();
typeOf(race(numbers, strings)).is<Flow<number | string>>();
typeOf(concat(...[numbers].slice())).is<Flow<number>>();
typeOf(zip(numbers, strings)).is<Flow<[number, string]>>();
typeOf(zip(numbers)).is<Flow<[number]>>();
typeOf(combine(numbers, strings, numbers)).is<Flow<[number, string, number]>>();
typeOf(combine(...[numbers].slice())).is<Flow<number[]>>();
typeOf(numbers.pipe(withLatestFrom(strings, numbers)))
  .is<Flow<[number, string, number]>>();
for await (const value of numbers) typeOf(value).is<number>();

// Callbacks may be asynchronous.
typeOf(numbers.pipe(map((n) => Promise.resolve(`${n}`)))).is<Flow<string>>();
typeOf(numbers.pipe(map((n) => n > 0 ? n : Promise.resolve(0))))
  .is<Flow<number>>();
typeOf(numbers.pipe(filter((n) => Promise.resolve(n > 0)))).is<Flow<number>>();
typeOf(numbers.pipe(scan("", (all, n) => Promise.resolve(all + n))))
  .is<Flow<string>>();
typeOf(numbers.pipe(fold(0, (sum, n) => Promise.resolve(sum + n))))
  .is<Promise<number>>();

// Narrowing
typeOf(mixed.pipe(filter((x) => typeof x === "string"))).is<Flow<string>>();
typeOf(mixed.pipe(takeWhile((x) => typeof x === "number"))).is<Flow<number>>();
typeOf(mixed.pipe(find((x) => typeof x === "string")))
  .is<Promise<string | undefined>>();
typeOf(mixed.pipe(filterNotNullish())).is<Flow<string | number>>();
typeOf(mixed.pipe(mapNotNullish((x) => x?.toString()))).is<Flow<string>>();
typeOf(mixed.pipe(filterInstanceOf(Date))).is<Flow<Date>>();
typeOf(numbers.pipe(filter(Boolean))).is<Flow<number>>();

// A step that ignores the values, or takes wider ones, keeps their type.
typeOf(numbers.pipe(take(1), retry(1), distinctUntilChanged()))
  .is<Flow<number>>();
typeOf(numbers.pipe(filter((x: unknown) => x !== 0))).is<Flow<number>>();
typeOf(numbers.pipe(distinctUntilChanged(Object.is))).is<Flow<number>>();
typeOf(numbers.pipe(onEach(console.log))).is<Flow<number>>();
declare function isFresh(item: { age: number }): boolean;
declare const pets: Flow<Pet>;
type Pet = { age: number; name: string };
typeOf(pets.pipe(
  filter(isFresh),
  filterNot(isFresh),
  takeWhile(isFresh),
  dropWhile(isFresh),
  distinctUntilChangedBy(isFresh),
  find(isFresh),
)).is<Promise<Pet | undefined>>();
// @ts-expect-error: a number has no age
numbers.pipe(filter(isFresh));
// @ts-expect-error: the callback takes only some of the values
mixed.pipe(onEach((n: number) => n));
typeOf(numbers.pipe(onEach((n) => typeOf(n).is<number>()))).is<Flow<number>>();
typeOf(numbers.pipe(filter((n) => n > 0), find((n) => n > 1)))
  .is<Promise<number | undefined>>();

// Outside a pipe, the type comes from an annotation or a type argument.
typeOf(filter((n: number) => n > 0)).is<Operator<number>>();
typeOf(filter<number>((n) => n > 0)).is<Operator<number>>();
typeOf(onEach<number>((n) => n.toFixed())).is<Operator<number>>();
filter((n) => n > 0) satisfies Operator<number>;
export const logged = <T>(source: Flow<T>): Flow<T> =>
  source.pipe(onEach((value) => value satisfies T), distinctUntilChanged());

// Steps that reshape the values
typeOf(numbers.pipe(withIndex())).is<Flow<IndexedValue<number>>>();
typeOf(numbers.pipe(pairwise())).is<Flow<[number, number]>>();
typeOf(numbers.pipe(windowed(2))).is<Flow<number[]>>();
typeOf(numbers.pipe(first())).is<Promise<number>>();
typeOf(numbers.pipe(firstOrUndefined())).is<Promise<number | undefined>>();
typeOf(numbers.pipe(reduce((a, b) => a + b))).is<Promise<number>>();
typeOf(flowOf(new Uint8Array()).pipe(lines())).is<Flow<string>>();
// @ts-expect-error: numbers are not text
numbers.pipe(lines());

// A callback that emits keeps the type, unless it is annotated.
typeOf(numbers.pipe(transform((n, { emit }) => emit(n)))).is<Flow<number>>();
typeOf(numbers.pipe(transform((n, { emit }: Emitter<string>) => emit(`${n}`))))
  .is<Flow<string>>();
// @ts-expect-error: another type needs the annotation
numbers.pipe(transform((n, { emit }) => emit(`${n}`)));
typeOf(numbers.pipe(transformWhile((n, { emit }) => emit(n).then(() => true))))
  .is<Flow<number>>();
typeOf(numbers.pipe(catchError((_, { emit }) => emit(0)))).is<Flow<number>>();
typeOf(numbers.pipe(catchError(() => {}))).is<Flow<number>>();
typeOf(numbers.pipe(catchError(console.error))).is<Flow<number>>();
typeOf(numbers.pipe(catchError((_, { emit }: Emitter<string>) => emit(""))))
  .is<Flow<number | string>>();
// @ts-expect-error: another type needs the annotation
numbers.pipe(catchError((_, { emit }) => emit("")));
typeOf(numbers.pipe(onStart(({ emit }) => emit(0)))).is<Flow<number>>();
typeOf(numbers.pipe(onEmpty(({ emit }: Emitter<null>) => emit(null))))
  .is<Flow<number | null>>();
typeOf(
  numbers.pipe(onCompletion((_, { emit }: Completion<"end">) => emit("end"))),
)
  .is<Flow<number | "end">>();
typeOf(numbers.pipe(catchError(() => {}), map((n) => n.toFixed()), toArray()))
  .is<Promise<string[]>>();

// Flattening
typeOf(numbers.pipe(flatMapConcat((n) => [`${n}`]))).is<Flow<string>>();
typeOf(numbers.pipe(flatMapConcat((n) => n > 0 ? [n] : []))).is<Flow<number>>();
typeOf(numbers.pipe(flatMapConcat((n) => new Set([n])))).is<Flow<number>>();
typeOf(numbers.pipe(flatMapConcat(() => strings))).is<Flow<string>>();
typeOf(numbers.pipe(flatMapConcat((n) => n > 0 ? strings : emptyFlow())))
  .is<Flow<string>>();
typeOf(numbers.pipe(flatMapConcat(() => Promise.resolve(strings))))
  .is<Flow<string>>();
typeOf(numbers.pipe(flatMapConcat(async (n) => [await `${n}`])))
  .is<Flow<string>>();
typeOf(numbers.pipe(flatMapConcat(() => new ReadableStream<Date>())))
  .is<Flow<Date>>();
typeOf(numbers.pipe(flatMapConcat(function* (n) {
  yield `${n}`;
}))).is<Flow<string>>();
typeOf(numbers.pipe(flatMapConcat(async function* (n, { signal }) {
  yield n > 0 && signal.aborted;
}))).is<Flow<boolean>>();
typeOf(numbers.pipe(flatMapMerge((n) => [`${n}`], { concurrency: 2 })))
  .is<Flow<string>>();
typeOf(numbers.pipe(flatMapLatest(() => Promise.resolve(strings))))
  .is<Flow<string>>();
// @ts-expect-error: a string would be split into characters
numbers.pipe(flatMapConcat((n) => `${n}`));
// @ts-expect-error: so would a promised one
numbers.pipe(flatMapConcat((n) => Promise.resolve(`${n}`)));
// @ts-expect-error: a plain value is not a flow
numbers.pipe(flatMapConcat((n) => ({ n })));
typeOf(flowOf(numbers).pipe(flattenConcat())).is<Flow<number>>();
typeOf(flowOf(["a"]).pipe(flattenConcat())).is<Flow<string>>();
typeOf(numbers.pipe(windowed(2), flattenConcat(), toArray()))
  .is<Promise<number[]>>();
typeOf(flowOf(numbers).pipe(flattenMerge({ concurrency: 2 })))
  .is<Flow<number>>();
// @ts-expect-error: strings are not flattened
strings.pipe(flattenConcat());

// Entries
typeOf(zip(strings, numbers).pipe(toMap())).is<Promise<Map<string, number>>>();
// @ts-expect-error: the literal is a `(string | number)[]`, which loses both types
strings.pipe(map((s) => [s, s.length]), toMap());
typeOf(strings.pipe(map((s) => [s, s.length] as const), toMap()))
  .is<Promise<Map<string, number>>>();
typeOf(strings.pipe(map((s) => [s, s.length]), toMap<string, number>()))
  .is<Promise<Map<string, number>>>();
// @ts-expect-error: numbers are not entries
numbers.pipe(toMap());

// State
typeOf(numbers.pipe(stateIn(scope, { started: "lazily", initial: 0 })))
  .is<StateFlow<number>>();
typeOf(numbers.pipe(stateIn(scope, { started: "lazily", initial: null })))
  .is<StateFlow<number | null>>();
declare const lists: Flow<number[]>;
typeOf(lists.pipe(stateIn(scope, { started: "lazily", initial: [] })))
  .is<StateFlow<number[]>>();
