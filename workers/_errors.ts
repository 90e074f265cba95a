import { tagOf } from "../flow/bridges/_shapes.ts";

/**
 * A thrown value in a form that can always be posted. The platform's own clone
 * of an error loses a custom name and all properties, and fails on a bad cause.
 */
export type Packed =
  | { readonly value: unknown }
  | { readonly items: Packed[] }
  | { readonly fields: [key: string, value: Packed, enumerable: boolean][] };

function isError(value: unknown): value is Error {
  return value instanceof Error ||
    ["Error", "DOMException"].includes(tagOf(value));
}

export function pack(thrown: unknown, parents: unknown[] = []): Packed {
  if (parents.includes(thrown)) return { value: "[circular]" };
  const inner = (value: unknown): Packed => pack(value, [...parents, thrown]);
  try {
    if (Array.isArray(thrown)) return { items: thrown.map(inner) };
    if (!isError(thrown)) return { value: structuredClone(thrown) };
    const own = Object.getOwnPropertyNames(thrown);
    const enumerable = Object.keys(thrown);
    return {
      fields: [...new Set(["name", "message", "stack", ...own])].map((key) => [
        key,
        inner(thrown[key as keyof Error]),
        enumerable.includes(key),
      ]),
    };
  } catch {
    return { value: `[${typeof thrown} that cannot be cloned]` };
  }
}

export function unpack(packed: Packed): unknown {
  if ("value" in packed) return packed.value;
  if ("items" in packed) return packed.items.map(unpack);
  const name = unpack(packed.fields[0][1]);
  const Kind = [RangeError, ReferenceError, SyntaxError, TypeError, URIError]
    .find((kind) => kind.name === name) ?? Error;
  const error = new Kind();
  for (const [key, value, enumerable] of packed.fields) {
    Object.defineProperty(error, key, {
      value: unpack(value),
      enumerable,
      writable: true,
      configurable: true,
    });
  }
  return error;
}
