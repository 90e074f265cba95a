/**
 * Equality as `@std/assert` has it, which is not that of `node:assert`. Here 0
 * equals -0, and hidden and inherited properties count. So two errors differ if
 * their stacks do, and two instances differ if one of their getters does.
 */

const COMPARED_AS_TEXT = [RegExp, URL, URLSearchParams];

export function equal(
  a: unknown,
  b: unknown,
  visited = new Map<object, object>(),
): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (!isObject(a) || !isObject(b)) return false;
  if (a instanceof Date && b instanceof Date) return Object.is(+a, +b);
  if (prototypeOf(a) !== prototypeOf(b)) return false;
  if (visited.get(a) === b) return true;
  visited.set(a, b);
  const same = (x: unknown, y: unknown): boolean => equal(x, y, visited);
  const isEqual = haveSameContents(a, b, same);
  if (!isEqual) visited.delete(a);
  return isEqual;
}

/** `a` and `b` have the same prototype, so what is true of `a` is true of `b`. */
function haveSameContents(
  a: object,
  b: object,
  same: (x: unknown, y: unknown) => boolean,
): boolean {
  if (a instanceof WeakMap || a instanceof WeakSet) {
    throw new TypeError("Cannot compare weak collections");
  }
  if (a instanceof WeakRef) return same(a.deref(), (b as typeof a).deref());
  if (a instanceof ArrayBuffer) {
    return same(new Uint8Array(a), new Uint8Array(b as typeof a));
  }
  if (ArrayBuffer.isView(a) && !(a instanceof DataView)) {
    const [x, y] = [a, b] as Uint8Array[];
    return x.length === y.length && x.every((n, i) => same(n, y[i]));
  }
  if (Object.keys(a).length !== Object.keys(b).length) return false;
  if (a instanceof Set || a instanceof Map) {
    const others = [...(b as typeof a).entries()];
    return a.size === others.length &&
      [...a.entries()].every((entry) => others.some((it) => same(entry, it)));
  }
  if (COMPARED_AS_TEXT.some((type) => prototypeOf(a) === type.prototype)) {
    return String(a) === String(b);
  }
  return [...new Set([...keysOf(a), ...keysOf(b)])].every((key) =>
    key in a === key in b && same(Reflect.get(a, key), Reflect.get(b, key))
  );
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

function prototypeOf(object: object): object {
  return Object.getPrototypeOf(object) ?? Object.prototype;
}

/** The enumerable keys of a plain object or an array, and every key of an instance. */
function keysOf(object: object): PropertyKey[] {
  const isRoot = (it: object): boolean =>
    it === Object.prototype || it === Array.prototype;
  if (isRoot(prototypeOf(object))) return Reflect.ownKeys({ ...object });
  const keys: PropertyKey[] = [];
  for (let it = object; !isRoot(it); it = prototypeOf(it)) {
    keys.push(...Reflect.ownKeys(it));
  }
  return keys;
}
