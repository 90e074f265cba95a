import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { Cell, Derived } from "./_state.ts";

type Link = Cell<number> | Derived<number>;

/** Counts how often the links of a chain look at their inputs. */
function lookupsInChain(length: number, order: <T>(links: T[]) => T[]) {
  let lookups = 0;
  const counted = (inputs: Link[]) =>
    new Proxy(inputs, { get: (it, key) => (lookups++, Reflect.get(it, key)) });
  const [start, step, unrelated] = [new Cell(0), new Cell(1), new Cell(0)];
  const links: Link[] = [start];
  for (let n = 0; n < length; n++) {
    links.push(
      new Derived(counted([links[n], step]), (a, b) => Number(a) + Number(b)),
    );
  }
  const seen: number[] = [];
  for (const [n, link] of order([...links.entries()])) {
    link.subscribe((value) => {
      seen[n] = value;
      unrelated.write(unrelated.read() + 1);
    });
  }
  start.write(10);
  step.write(2);

  assertEquals(seen, links.map((_, n) => 10 + 2 * n));
  return lookups;
}

const ORDERS = {
  first: <T>(it: T[]) => it,
  last: <T>(it: T[]) => it.reverse(),
};

for (const [end, order] of Object.entries(ORDERS)) {
  test(`a chain of states, subscribed to from the ${end}, takes linear work`, () => {
    const [short, long] = [500, 5000].map((n) => lookupsInChain(n, order));

    assert(long < 11 * short, `${short} lookups grew to ${long}`);
  });
}
