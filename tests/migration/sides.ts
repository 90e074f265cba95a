/** Runs the code of a cell of `docs/rxjs.md`, with either library. */
import * as here from "@coldflow/flow";
import { runTest, type TestScope, timed } from "@coldflow/flow/testing";
import * as rx from "rxjs";

type Values = [ms: number, value: unknown][];

/** The times are uneven, so that the order of timers due at once is no issue. */
const VALUES: Values = [
  [20, 1],
  [60, 2],
  [90, 2],
  [300, 3],
  [320, 1],
  [380, 4],
  [390, 5],
];

export const INPUTS = {
  completes: { values: VALUES, fails: false },
  fails: { values: VALUES, fails: true },
  empty: { values: [] as Values, fails: false },
};

export type Input = typeof INPUTS.completes;

const END = 395;
const HORIZON = 1500;
/** Someone subscribes at the start, midway and after the end. */
const ARRIVALS = [0, 201, 702];
const error = new Error("Boom");

/** What a library must offer to run a cell, in its own terms. */
interface Side {
  readonly names: object;
  timed(values: Values, end: number, fails?: boolean): unknown;
  /** Returns the source for all subscribers, given what the cell made. */
  adapt(made: unknown, source: unknown, test: TestScope): unknown;
  watch(source: unknown, log: (event: unknown) => void, test: TestScope): void;
}

const show = (value: unknown) =>
  value instanceof Event ? value.type : JSON.stringify(value);
const showError = (it: unknown) => it === error ? "boom" : "error";

export const RXJS: Side = {
  names: rx,
  timed: (values, end, fails) =>
    rx.merge(
      ...values.map(([ms, value]) => rx.timer(ms).pipe(rx.map(() => value))),
      rx.timer(end).pipe(
        rx.mergeMap(() => fails ? rx.throwError(() => error) : []),
      ),
    ),
  adapt(
    made: Partial<rx.Connectable<unknown>>,
    source: rx.Observable<unknown>,
  ) {
    if (made instanceof rx.Subject) source.subscribe(made);
    made.connect?.();
    return made;
  },
  watch: (source: rx.Observable<unknown>, log) =>
    source.pipe(rx.takeUntil(rx.timer(HORIZON + 1))).subscribe({
      next: (value) => log(show(value)),
      error: (it) => log(showError(it)),
      complete: () => log("end"),
    }),
};

export const HERE: Side = {
  names: here,
  timed: (values, end, fails) =>
    here.concat(
      timed(values, { end }),
      here.flow(() => fails && Promise.reject(error)),
    ),
  adapt(
    made: Partial<here.MutableSharedFlow<unknown>>,
    source: here.Flow<unknown>,
    test,
  ) {
    const publish = made instanceof here.MutableStateFlow
      ? (value: unknown) => made.value = value
      : made.emit?.bind(made);
    if (publish) source.collect(publish, test.background).catch(() => {});
    return made;
  },
  watch(source: here.FlowInput<unknown>, log, test) {
    const values = source instanceof here.Flow ? source : here.from(source);
    values.collect((value) => log(show(value)), test.background).then(
      () => log("end"),
      (it) => log(showError(it)),
    );
  },
};

/** What the cells' other names stand for. */
function placeholders(side: Side, input: Input, test: TestScope) {
  const target = new EventTarget();
  setTimeout(() => target.dispatchEvent(new Event("tick")), 250);
  return {
    a: side.timed(input.values, END, input.fails),
    b: side.timed([[75, "p"], [310, "q"]], 350),
    add: (sum: number, n: number) => sum + n,
    array: [1, 2],
    // RxJS passes an index where the context goes.
    call: (n: number, context: here.Context) =>
      here.delay(47, side === HERE ? context : undefined).then(() => -n),
    cleanup: () => {},
    error,
    wait: 25,
    fn: (n: number) => n % 2,
    inner: (n: number) => side.timed([[13, n], [47, -n]], 47),
    key: "id",
    ms: 73,
    n: 2,
    next: (n: number) => side.timed(n < 10 ? [[13, n * 10]] : [], 13),
    scope: here.createScope({ ...test.background, onError() {} }),
    start: 5,
    target,
    test: (n: number) => n < 3,
    type: "tick",
    x: 9,
  };
}

/**
 * What each subscriber sees, as `time:event`. `code` is a source, a
 * subject, or operators for the source `a`.
 */
export function play(
  side: Side,
  code: string,
  input: Input,
): Promise<string[][]> {
  return runTest(async (test) => {
    const values: Values = code.includes("key")
      ? input.values.map(([ms, id]) => [ms, { id }])
      : input.values;
    const given = placeholders(side, { ...input, values }, test);
    const names = { ...side.names, ...given };
    const make = () => {
      const parts = new Function("names", `with (names) return [${code}]`)(
        names,
      );
      return typeof parts[0] === "function"
        ? (given.a as { pipe(...parts: unknown[]): unknown }).pipe(...parts)
        : parts[0];
    };
    const made = side.adapt(make(), given.a, test);
    const logs = ARRIVALS.map((): string[] => []);
    for (const [i, arrival] of ARRIVALS.entries()) {
      await test.advance(arrival - test.now);
      // A terminal's promise is one run, which has already begun.
      const source = i > 0 && made instanceof Promise ? make() : made;
      side.watch(source, (event) => logs[i].push(`${test.now}:${event}`), test);
    }
    await test.advance(HORIZON - test.now);
    return logs.map((log) => [...log]);
  });
}
