/** The clause on memory. It takes all rows at once, as a forced collection is slow. */
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import {
  concat,
  createScope,
  delayEach,
  Flow,
  map,
  type Operator,
  range,
  type Scope,
  type Terminal,
  timer,
} from "@coldflow/flow";
import { collectGarbage } from "../support/gc.ts";
import { call, rewrite, type Row, SOURCE } from "./row.ts";
import { GAP } from "./trial.ts";

/** Starts the row on a source that falls silent, and gives the values that it emits. */
function start(row: Row, scope: Scope): WeakRef<object>[] {
  const values: WeakRef<object>[] = [];
  const make = (): unknown => {
    const value = {};
    values.push(new WeakRef(value));
    return row.input ? row.input(value) : value;
  };
  const source = concat(
    range(0, row.takesOne ? 1 : 4).pipe(delayEach(GAP), map(make)),
    timer(Infinity),
  );
  const args = rewrite(
    row.args,
    (_, value) => value === SOURCE ? source : value,
  );
  scope.launch(async (context) => {
    if (row.kind === "terminal") {
      const step = call(row, { ...args, context }) as Terminal<
        unknown,
        unknown
      >;
      return void await source.pipe(step);
    }
    const made = call(row, args);
    const subject = made instanceof Flow
      ? made
      : source.pipe(made as Operator<unknown>);
    await subject.collect(undefined, context);
  });
  return values;
}

export function testRetention(rows: readonly Row[]): void {
  test("nothing keeps a value that it has passed on, unless that is its job", async () => {
    using time = new FakeTime();
    await using scope = createScope();
    // Twice, as a collector that scans the stack may keep one value by chance.
    const emitted = rows.map((row) => [start(row, scope), start(row, scope)]);
    for (let ms = 0; ms < 10 * GAP; ms++) await time.tickAsync(1);
    await collectGarbage();
    const keepers = rows.flatMap((row, index) => {
      const alive = Math.min(
        ...emitted[index].map((values) =>
          values.filter((it) => it.deref()).length
        ),
      );
      return alive > (row.holds ?? 0)
        ? `${row.subject.name}(${row.form ?? ""}) keeps ${alive}`
        : [];
    });
    assertEquals(keepers, []);
  });
}
