/** Random values that are the same on every thread, and a way to compare them. */

class Point {
  x: unknown;
  #hidden = 1;
  get inherited(): number {
    return this.#hidden;
  }
}

const PRIMITIVES = [undefined, null, true, 0, -0, NaN, 1.5, 7n, "", "é\ud800"];
const KEYS = ["a", "b", "c", "d", "e", "f", "g", "2", "0", ""];
const ODD_KEYS = ["__proto__", "constructor", "toString", "length", "then"];

function define(object: object, key: PropertyKey, how: PropertyDescriptor) {
  Reflect.defineProperty(object, key, {
    enumerable: true,
    configurable: true,
    ...how,
  });
}

/**
 * Makes values that hold parts of themselves and of earlier values, and changes
 * the earlier ones as it goes.
 */
export class RandomValues {
  /** How often a getter or a proxy's trap has been called. */
  reads = 0;
  readonly #canFail: boolean;
  /** The last objects that were made. */
  #known: object[] = [];
  #isOdd = false;
  #state: number;

  /** With `canFail`, some values cannot be cloned. */
  constructor(seed: number, canFail = false) {
    this.#state = seed * 7919 + 1;
    this.#canFail = canFail;
  }

  next(): unknown {
    if (this.#below(4) === 0) this.#known = [];
    // One odd part has the platform clone all of a value, so half have none.
    this.#isOdd = this.#below(2) === 0;
    this.change(this.#pick(this.#known));
    return this.#value(3);
  }

  *take(count: number): Generator<unknown> {
    for (let n = 0; n < count; n++) yield this.next();
  }

  /** Changes `value` and what it holds, in place. */
  change(value: unknown, depth = 2): void {
    const n = this.#below(100);
    if (typeof value !== "object" || !value || depth < 0) return;
    if (ArrayBuffer.isView(value)) new Uint8Array(value.buffer).fill(n);
    else if (value instanceof Date) value.setTime(n);
    else if (value instanceof Map) value.set("changed", n);
    else if (value instanceof Set) value.add(n);
    else {
      for (const it of Object.values(Object.getOwnPropertyDescriptors(value))) {
        this.change(it.value, depth - 1);
      }
      define(value, "0", { value: n, writable: true });
    }
  }

  #below(end: number): number {
    return (this.#state = this.#state * 48271 % 2147483647) % end;
  }

  #pick<T>(items: readonly T[]): T {
    return items[this.#below(items.length || 1)];
  }

  #value(depth: number): unknown {
    const dice = this.#below(20);
    if (dice < 3 && this.#known.length > 0) return this.#pick(this.#known);
    if (dice < 6 || depth === 0) return this.#pick(PRIMITIVES);
    if (dice === 6 && this.#isOdd && this.#canFail) return this.#uncloneable();
    if (dice < 10 && this.#isOdd) return this.#odd(depth - 1);
    return this.#common(depth - 1);
  }

  #add<T extends object>(object: T): T {
    this.#known.push(object);
    return object;
  }

  #times(action: () => unknown): void {
    for (let n = this.#below(5); n > 0; n--) action();
  }

  #fill<T extends object>(object: T, depth: number, keys = KEYS): T {
    this.#add(object);
    this.#times(() =>
      define(object, this.#pick(keys), {
        value: this.#value(depth),
        writable: true,
      })
    );
    return object;
  }

  #list(depth: number): unknown[] {
    const list = this.#add<unknown[]>([]);
    this.#times(() => list.push(this.#value(depth)));
    return list;
  }

  #common(depth: number): object {
    const record = () => this.#fill({}, depth);
    const list = () => this.#list(depth);
    return this.#pick<() => object>([
      record,
      record,
      record,
      list,
      list,
      () => this.#add(new Date(this.#pick([0, 1e12, NaN]))),
      () => {
        const map = this.#add(new Map());
        this.#times(() => map.set(this.#value(depth), this.#value(depth)));
        return map;
      },
      () => {
        const set = this.#add(new Set());
        this.#times(() => set.add(this.#value(depth)));
        return set;
      },
      () => {
        const buffer = this.#known.find((it) => it instanceof ArrayBuffer) ??
          this.#add(new ArrayBuffer(16));
        const View = this.#pick<
          new (...args: [ArrayBuffer, number, number]) => object
        >([Uint8Array, Int16Array, DataView]);
        return this.#add(new View(buffer, 2 * this.#below(4), 2));
      },
    ])();
  }

  #odd(depth: number): object {
    const withProperty = (key: PropertyKey, how: PropertyDescriptor) => {
      const object = this.#below(2) ? this.#fill({}, depth) : this.#list(depth);
      define(object, key, how);
      return object;
    };
    const nested = (levels: number): object =>
      levels ? [nested(levels - 1)] : this.#fill({}, depth);
    return this.#pick<() => object>([
      () => this.#fill({}, depth, ODD_KEYS),
      () => this.#fill(Object.create(null), depth),
      () => this.#fill(Object.create({ inherited: 1 }), depth),
      () => this.#fill(new Point(), depth),
      () => this.#fill(new (class extends Array {})(), depth),
      () => this.#fill([], depth),
      () => this.#fill(new Map([[1, this.#value(depth)]]), depth),
      () => this.#fill(new Set([1]), depth),
      () => this.#fill(new Date(5), depth),
      () =>
        this.#add(Object.setPrototypeOf(new Map([[1, 2]]), Object.prototype)),
      () => this.#add(Object.setPrototypeOf(new Date(5), Object.prototype)),
      () => this.#add(Object.setPrototypeOf([1], Object.prototype)),
      () => this.#add(Object.setPrototypeOf({ a: 1 }, Array.prototype)),
      () => this.#add(Object(this.#pick([1, "text", false]))),
      () => this.#add(/a./gi),
      () => Object.assign(this.#list(depth), { length: 6 }),
      () => Object.freeze(this.#fill({}, depth)),
      () => withProperty(this.#pick(KEYS), { get: () => ++this.reads }),
      () => withProperty(this.#pick(KEYS), { set() {} }),
      () => withProperty(this.#pick(KEYS), { value: 1, enumerable: false }),
      () => withProperty(Symbol(), { get: () => ++this.reads }),
      () => Array.from({ length: 300 }, () => this.#pick(this.#known)),
      () => nested(40),
    ])();
  }

  #uncloneable(): unknown {
    const traps = {
      getPrototypeOf: () => (this.reads++, Object.prototype),
      ownKeys: () => (this.reads++, []),
    };
    const detached = new ArrayBuffer(4);
    const view = new DataView(detached);
    structuredClone(detached, { transfer: [detached] });
    const hidden = (value: unknown) => ({
      get a() {
        return value;
      },
    });
    return this.#pick<unknown>([
      () => {},
      Symbol("alone"),
      new WeakMap(),
      Promise.resolve(),
      hidden(Symbol()),
      {
        get a(): never {
          throw new RangeError("unreadable");
        },
      },
      (function (..._: unknown[]) {
        return arguments;
      })(1),
      // `change` leaves alone what is inside a set.
      new Set([new Proxy({}, traps)]),
      new Set([new Proxy([], traps)]),
      new Set([detached]),
      new Set([view]),
    ]);
  }
}

/**
 * All that can be seen of a clone, as text. Objects are numbered as they are met,
 * so that it also shows which parts are the same.
 */
export function outline(clone: unknown): string {
  const numbers = new Map<object, number>();
  const show = (value: unknown): string => {
    if (typeof value === "string") return JSON.stringify(value);
    if (typeof value !== "object" || !value) {
      return Object.is(value, -0) ? "-0" : `${typeof value} ${value}`;
    }
    if (numbers.has(value)) return `#${numbers.get(value)}`;
    numbers.set(value, numbers.size);
    const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).map(
      ([key, { value, ...flags }]) =>
        `${key}: ${show(value)} ${Object.values(flags).map(Number).join("")}`,
    );
    const kind = Object.getPrototypeOf(value)?.constructor.name;
    return `${kind}(${contentsOf(value).map(show)}) {${fields}}`;
  };
  return show(clone);
}

function contentsOf(object: object): unknown[] {
  if (object instanceof Map) return [...object].flat();
  if (object instanceof Set) return [...object];
  if (object instanceof ArrayBuffer) return [new Uint8Array(object).join()];
  if (ArrayBuffer.isView(object)) {
    return [object.buffer, object.byteOffset, object.byteLength];
  }
  if (object instanceof RegExp) return [object.source, object.flags];
  const isWrapper = [Date, Number, String, Boolean].some((it) =>
    object instanceof it
  );
  return isWrapper ? [object.valueOf()] : [];
}
