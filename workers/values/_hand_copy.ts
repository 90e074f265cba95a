import { NONE } from "../../_core/none.ts";
import { findTypeChecks, isPooledBuffer, type TypeChecks } from "../_host.ts";
import { sizeOfPrimitive } from "./_size.ts";

// Beyond these, one call of `structuredClone` costs little beside the value's size.
const MAX_OBJECTS = 512;
const MAX_ARRAY_LENGTH = 256;
const MAX_DEPTH = 32;

/** Every engine has this method, but TypeScript does not declare it. */
interface LooksUpGetters {
  __lookupGetter__(key: PropertyKey): unknown;
}

/** The bytes of a buffer that a value holds. */
interface Range {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  readonly end: number;
  /** Whether the copy has these bytes alone, and not their whole buffer. */
  readonly isCutOut: boolean;
}

/**
 * Copies the common kinds of value as `structuredClone` does, without the fixed
 * cost of calling it: see the benchmark "small objects in and out".
 *
 * It gives up on the whole value at the first part that it is not sure of. It
 * calls no getter and no trap of a proxy, so `structuredClone` can then start over.
 */
export class HandCopy {
  /** The size of the copy, if it is complete. */
  bytes = 0;
  readonly #types = findTypeChecks();
  // Most values have few objects. Searching a list of them needs no hash for each.
  readonly #originals: object[] = [];
  readonly #copies: unknown[] = [];
  readonly #ranges: Range[] = [];

  /** False if the copy still holds buffers or views of the original. */
  get isComplete(): boolean {
    return this.#ranges.every((range) => range.isCutOut);
  }

  /** Whether `buffer` is a pool of Node's, out of which a `Buffer` was copied. */
  hasCutFrom(buffer: object): boolean {
    return this.#ranges.some((it) => it.isCutOut && it.buffer === buffer);
  }

  /** Returns the copy, or `NONE` if it gives up. Use each `HandCopy` for one value. */
  copy(value: unknown, depth = 0): unknown {
    this.bytes += sizeOfPrimitive(value);
    if (typeof value === "function" || typeof value === "symbol") return NONE;
    if (typeof value !== "object" || value === null) return value;
    const seen = this.#originals.indexOf(value);
    return seen < 0 ? this.#copyObject(value, depth + 1) : this.#copies[seen];
  }

  #copyObject(object: object, depth: number): unknown {
    if (depth > MAX_DEPTH || this.#copies.length >= MAX_OBJECTS) return NONE;
    if (ArrayBuffer.isView(object)) return this.#copyView(object);
    // The language itself cannot tell a proxy from its target.
    const types = this.#types;
    if (!types || types.isProxy(object)) return NONE;
    switch (Object.getPrototypeOf(object)) {
      case Object.prototype:
        return isOrdinary(object, types)
          ? this.#copyRecord(object as Record<string, unknown>, depth)
          : NONE;
      case Array.prototype:
        return Array.isArray(object) ? this.#copyArray(object, depth) : NONE;
      case Date.prototype:
        return types.isDate(object) ? this.#copyDate(object) : NONE;
      case Map.prototype:
        return types.isMap(object) && hasNoKeys(object)
          ? this.#copyMap(object, depth)
          : NONE;
      case Set.prototype:
        return types.isSet(object) && hasNoKeys(object)
          ? this.#copySet(object, depth)
          : NONE;
      case ArrayBuffer.prototype:
        return types.isAnyArrayBuffer(object)
          ? this.#keep(object, object)
          : NONE;
      default:
        return NONE;
    }
  }

  #copyRecord(record: Record<string, unknown>, depth: number): unknown {
    const copy: Record<string, unknown> = this.#remember(record, {});
    for (const key of Object.keys(record)) {
      // Assigning a key such as `__proto__` would not make a property.
      if (key in Object.prototype || hasGetter(record, key)) return NONE;
      const member = this.copy(record[key], depth);
      if (member === NONE) return NONE;
      copy[key] = member;
      this.bytes += key.length;
    }
    return copy;
  }

  #copyArray(array: unknown[], depth: number): unknown {
    if (array.length > MAX_ARRAY_LENGTH || !hasOnlyItems(array)) return NONE;
    const copy = this.#remember<unknown[]>(array, []);
    for (let i = 0; i < array.length; i++) {
      const item = hasGetter(array, i) ? NONE : this.copy(array[i], depth);
      if (item === NONE) return NONE;
      copy.push(item);
    }
    return copy;
  }

  #copyDate(date: Date): Date {
    return this.#remember(date, new Date(Date.prototype.getTime.call(date)));
  }

  #copyMap(map: Map<unknown, unknown>, depth: number): unknown {
    const copy = this.#remember(map, new Map());
    for (const entry of Map.prototype.entries.call(map)) {
      const key = this.copy(entry[0], depth);
      const value = key === NONE ? NONE : this.copy(entry[1], depth);
      if (value === NONE) return NONE;
      copy.set(key, value);
    }
    return copy;
  }

  #copySet(set: Set<unknown>, depth: number): unknown {
    const copy = this.#remember(set, new Set());
    for (const member of Set.prototype.values.call(set)) {
      const item = this.copy(member, depth);
      if (item === NONE) return NONE;
      copy.add(item);
    }
    return copy;
  }

  /** Only a small `Buffer` is copied here. A clone of it would hold its whole pool. */
  #copyView(view: ArrayBufferView): unknown {
    if (!isPooledBuffer(view)) return this.#keep(view, view.buffer);
    const { buffer, byteOffset: start, byteLength } = view;
    const range = { buffer, start, end: start + byteLength, isCutOut: true };
    if (!this.#addRange(range)) return NONE;
    this.bytes += byteLength;
    return this.#remember(
      view,
      new Uint8Array(buffer, start, byteLength).slice(),
    );
  }

  /** Leaves a buffer or a view for the platform to clone. It refers to nothing else. */
  #keep(object: object, buffer: ArrayBufferLike): unknown {
    const range = { buffer, start: 0, end: Infinity, isCutOut: false };
    return this.#addRange(range) ? this.#remember(object, object) : NONE;
  }

  /** Returns false if cutting bytes out would part two views that share them. */
  #addRange(range: Range): boolean {
    const isShared = this.#ranges.some((other) =>
      (range.isCutOut || other.isCutOut) && range.buffer === other.buffer &&
      range.start < other.end && other.start < range.end
    );
    this.#ranges.push(range);
    return !isShared;
  }

  #remember<Copy>(original: object, copy: Copy): Copy {
    this.#originals.push(original);
    this.#copies.push(copy);
    return copy;
  }
}

/** Not `arguments`, nor a built-in object whose prototype was replaced. */
function isOrdinary(object: object, types: TypeChecks): boolean {
  return !(Symbol.toStringTag in object) &&
    Object.prototype.toString.call(object) === "[object Object]" &&
    !types.isMap(object) && !types.isSet(object) &&
    !types.isAnyArrayBuffer(object);
}

/** Only some engines clone the properties of a map or a set. */
function hasNoKeys(object: object): boolean {
  return Object.keys(object).length === 0;
}

function hasGetter(object: object, key: PropertyKey): boolean {
  const { __lookupGetter__ } = Object.prototype as LooksUpGetters;
  return __lookupGetter__.call(object, key) !== undefined;
}

/** Whether it has no hole and no other key. Indexes come first among the keys. */
function hasOnlyItems(array: unknown[]): boolean {
  const keys = Object.keys(array);
  const last = array.length - 1;
  return keys.length === array.length && (last < 0 || keys[last] === `${last}`);
}
