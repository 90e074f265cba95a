/** How many members of the first value are searched for buffers. */
const MAX_MEMBERS = 64;

/** The keys that lead from a value to one of its parts. */
type Path = readonly (string | number)[];

/** The first value, or a buffer inside it. */
interface Part {
  readonly path: Path;
  /** The object itself, or the buffer of a view. */
  readonly memory: WeakSet<object>;
  readonly offset: number;
}

/**
 * Notices a handler that gives the same object again and again, or the same
 * buffer inside a new object. If that waited for its batch to be sent, the
 * handler would overwrite it.
 *
 * Once an object has come twice, its first contents are already lost. So the
 * first value is suspected from the start. Only it and its buffers are watched,
 * which costs the other handlers almost nothing. Other objects inside it are not:
 * one that comes again is usually a constant, and every value would be copied.
 */
export class ReuseDetector {
  #parts: Part[] | undefined;

  /** Whether `value` must be sent or copied before the handler goes on. */
  mayBeReused(value: unknown): boolean {
    if (!isObject(value)) return false;
    try {
      if (!this.#parts) {
        this.#parts = [describePart(value, [])];
        this.#parts.push(...findBuffers(value));
      }
      return this.#parts.some((part) => hasPart(value, part));
    } catch {
      // A getter threw. Sending the value will report that.
      return false;
    }
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

// Two views are the same memory if they start at one place of one buffer. The
// buffer alone says too little: Node cuts many small Buffers from one.
function memoryOf(object: object): object {
  return ArrayBuffer.isView(object) ? object.buffer : object;
}

function offsetOf(object: object): number {
  return ArrayBuffer.isView(object) ? object.byteOffset : 0;
}

function describePart(object: object, path: Path): Part {
  const memory = new WeakSet([memoryOf(object)]);
  return { path, memory, offset: offsetOf(object) };
}

function hasPart(value: unknown, { path, memory, offset }: Part): boolean {
  for (const key of path) value = isObject(value) ? value[key] : undefined;
  return isObject(value) && offsetOf(value) === offset &&
    memory.has(memoryOf(value));
}

/** The buffers inside `value`, nearest first. Shared memory is never copied. */
function findBuffers(value: object): Part[] {
  const buffers: Part[] = [];
  const queue: [unknown, Path][] = [[value, []]];
  for (const [member, path] of queue) {
    if (!isObject(member)) continue;
    if (memoryOf(member) instanceof ArrayBuffer) {
      if (path.length > 0) buffers.push(describePart(member, path));
    } else if (!ArrayBuffer.isView(member)) {
      // Listing every key of a long array would take long.
      const keys = Array.isArray(member) ? member.keys() : Object.keys(member);
      for (const key of keys) {
        if (queue.length > MAX_MEMBERS) break;
        queue.push([member[key], [...path, key]]);
      }
    }
  }
  return buffers;
}
