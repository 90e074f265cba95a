/**
 * Notices a handler that gives the same object again and again, such as a buffer
 * that it fills each time. If that object waited for its batch to be sent, the
 * handler would overwrite it.
 *
 * Once an object has come twice, its first contents are already lost. So the
 * first object is suspected from the start. Only that one is watched, which
 * costs the other handlers almost nothing.
 */
export class ReuseDetector {
  #first: WeakSet<object> | undefined;
  #firstOffset = 0;

  /** Whether `value` must be sent or copied before the handler goes on. */
  mayBeReused(value: unknown): boolean {
    if (typeof value !== "object" || value === null) return false;
    // Two views are the same memory if they start at one place of one buffer.
    // The buffer alone says too little: Node cuts many small Buffers from one.
    const isView = ArrayBuffer.isView(value);
    const object = isView ? value.buffer : value;
    const offset = isView ? value.byteOffset : 0;
    if (!this.#first) {
      this.#first = new WeakSet([object]);
      this.#firstOffset = offset;
    }
    return offset === this.#firstOffset && this.#first.has(object);
  }
}
