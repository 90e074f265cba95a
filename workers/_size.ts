/** Estimates how much memory a value takes, to limit batches and reading ahead. */

/** What a number, a reference or the header of an object counts as. */
const WORD = 8;

/** About how many objects of one value are looked into. */
const MAX_OBJECTS = 256;

/** How many members of one object are looked at. The others are taken to be alike. */
const MAX_SAMPLES = 32;

/** The size of a clone of `value` in bytes, roughly. It never throws. */
export function estimateSize(value: unknown): number {
  try {
    return sizeOf(value, MAX_OBJECTS);
  } catch {
    // A getter threw. Sending the value will report that.
    return WORD;
  }
}

function sizeOf(value: unknown, maxObjects: number): number {
  if (typeof value === "string") return WORD + value.length;
  if (typeof value !== "object" || value === null) return WORD;
  if (value instanceof ArrayBuffer) return WORD + value.byteLength;
  // A view is cloned with the whole of its buffer.
  if (ArrayBuffer.isView(value)) {
    return Math.max(value.byteLength, sizeOf(value.buffer, 0));
  }
  if (maxObjects < 1) return WORD;

  const members = membersOf(value);
  const samples = Math.min(members.length, MAX_SAMPLES);
  if (samples === 0) return WORD;
  let total = 0;
  for (let i = 0; i < samples; i++) {
    const member = members[Math.floor(i * members.length / samples)];
    total += sizeOf(member, (maxObjects - 1) / samples);
  }
  return WORD + Math.ceil(total * members.length / samples);
}

function membersOf(object: object): readonly unknown[] {
  if (Array.isArray(object)) return object;
  if (object instanceof Map || object instanceof Set) return [...object];
  return Object.values(object);
}
