/** Whether `value` was made by a literal or has no prototype, in any realm. */
export function isPlainObject(value: unknown): value is object {
  if (typeof value !== "object" || !value) return false;
  const prototype = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

/** Like `Object.entries`, with the symbols too, as a spread would copy them. */
export function entriesOf(record: object): [string | symbol, unknown][] {
  const copy: Record<string | symbol, unknown> = { ...record };
  return Reflect.ownKeys(copy).map((key) => [key, copy[key]]);
}
