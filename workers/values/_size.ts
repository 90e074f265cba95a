/** How much memory a value takes, to limit batches and reading ahead. */

/** What a number, a reference or the header of an object counts as. */
const WORD = 8;

/** From this many bytes, moving a buffer costs less than copying it again. */
const LARGE_BUFFER = 256 << 10;

export function sizeOfPrimitive(value: unknown): number {
  return typeof value === "string" ? WORD + value.length : WORD;
}

/**
 * Adds up every part of a structured clone, and lists its large buffers. A clone
 * has no getter and no proxy, so reading it runs none of the user's code.
 */
export function measureClone(
  clone: unknown,
): { bytes: number; largeBuffers: ArrayBuffer[] } {
  const largeBuffers: ArrayBuffer[] = [];
  const objects = new Set<object>();
  let bytes = 0;
  const add = (member: unknown): void => {
    bytes += sizeOfPrimitive(member);
    if (typeof member === "object" && member) objects.add(member);
  };
  add(clone);
  for (const object of objects) {
    if (object instanceof ArrayBuffer) {
      bytes += object.byteLength;
      if (object.byteLength >= LARGE_BUFFER) largeBuffers.push(object);
    } else if (typeof Blob === "function" && object instanceof Blob) {
      bytes += object.size;
    } else membersOf(object).forEach(add);
  }
  return { bytes, largeBuffers };
}

function membersOf(object: object): unknown[] {
  // A view is cloned with the whole of its buffer.
  if (ArrayBuffer.isView(object)) return [object.buffer];
  if (object instanceof Map) return [...object.keys(), ...object.values()];
  if (object instanceof Set) return [...object];
  if (object instanceof String) return [object.valueOf()];
  if (object instanceof Error) return [object.message, object.cause];
  if (Array.isArray(object)) return Object.values(object);
  return [...Object.keys(object), ...Object.values(object)];
}
