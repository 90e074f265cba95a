/** Sends thrown values from one thread to another. */
import { tagOf } from "../../flow/bridges/_shapes.ts";

type Field = [key: string, value: PackedError, isEnumerable: boolean];

/**
 * A thrown value in a form that can always be posted. The platform's own clone
 * of an error loses a custom name and all properties, and fails on a bad cause.
 */
export type PackedError =
  | { readonly value: unknown }
  | { readonly items: PackedError[]; readonly kind?: "Map" | "Set" }
  | { readonly fields: Field[]; readonly isError: boolean };

/** An error may refer to a socket, and through it to much of the program. */
const MAX_DEPTH = 100;

function isError(value: unknown): value is Error {
  return value instanceof Error ||
    ["Error", "DOMException"].includes(tagOf(value));
}

function placeholder(type: string): PackedError {
  return { value: `[${type} that cannot be cloned]` };
}

export function packError(thrown: unknown): PackedError {
  // Each object is packed once, however many paths lead to it.
  const seen = new Map<unknown, PackedError>();

  function pack(read: () => unknown, depth: number): PackedError {
    let value: unknown;
    try {
      value = read();
      if (typeof value !== "object") return { value: structuredClone(value) };
      if (!seen.has(value)) {
        seen.set(value, { value: "[circular]" });
        seen.set(value, packObject(value!, depth + 1));
      }
      return seen.get(value)!;
    } catch {
      seen.delete(value);
      return placeholder(value === undefined ? "object" : typeof value);
    }
  }

  function packObject(object: object, depth: number): PackedError {
    if (depth > MAX_DEPTH) return placeholder("object");
    const itemsOf = (items: Iterable<unknown>): PackedError[] =>
      Array.from(items, (item) => pack(() => item, depth));
    const fieldOf = (key: string): Field => [
      key,
      pack(() => Reflect.get(object, key), depth),
      Object.prototype.propertyIsEnumerable.call(object, key),
    ];
    if (Array.isArray(object)) return { items: itemsOf(object) };
    if (isError(object)) {
      const own = Object.getOwnPropertyNames(object);
      const keys = new Set(["name", "message", "stack", ...own]);
      return { fields: [...keys].map(fieldOf), isError: true };
    }
    try {
      return { value: structuredClone(object) };
    } catch {
      // Some part of it cannot be cloned. Keep the other parts.
    }
    if (object instanceof Map) return { items: itemsOf(object), kind: "Map" };
    if (object instanceof Set) return { items: itemsOf(object), kind: "Set" };
    const keys = Object.keys(object);
    if (keys.length === 0) return placeholder("object");
    const isData = (key: string): boolean =>
      typeof Reflect.getOwnPropertyDescriptor(object, key)?.value !==
        "function";
    return { fields: keys.filter(isData).map(fieldOf), isError: false };
  }

  return pack(() => thrown, 0);
}

export function unpackError(packedError: PackedError): unknown {
  const seen = new Map<PackedError, unknown>();

  function unpack(packed: PackedError): unknown {
    if (!seen.has(packed)) seen.set(packed, build(packed));
    return seen.get(packed);
  }

  function build(packed: PackedError): unknown {
    if ("value" in packed) return packed.value;
    if ("items" in packed) {
      const items = packed.items.map(unpack);
      if (packed.kind === "Map") return new Map(items as [unknown, unknown][]);
      return packed.kind === "Set" ? new Set(items) : items;
    }
    const object = packed.isError
      ? errorNamed(unpack(packed.fields[0][1]))
      : {};
    for (const [key, value, enumerable] of packed.fields) {
      Object.defineProperty(object, key, {
        value: unpack(value),
        enumerable,
        writable: true,
        configurable: true,
      });
    }
    return object;
  }

  return unpack(packedError);
}

function errorNamed(name: unknown): Error {
  const Kind = [RangeError, ReferenceError, SyntaxError, TypeError, URIError]
    .find((kind) => kind.name === name) ?? Error;
  return new Kind();
}

/** The error for a `postMessage` that threw `cause`. */
export function cannotSend(what: string, cause: unknown): Error {
  return new TypeError(
    `Cannot send ${what} to another thread: ${(cause as Error)?.message}`,
    { cause },
  );
}
