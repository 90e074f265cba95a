/** A queue on a growing circular array, which lets go of what leaves it. */
export class Ring<T> {
  size = 0;
  #head = 0;
  /** Its length is a power of two, so that a mask wraps an index. */
  #items: (T | undefined)[] = [undefined, undefined, undefined, undefined];

  /** How many values it has room for without growing. */
  get capacity(): number {
    return this.#items.length;
  }

  at(index: number): T {
    return this.#items[(this.#head + index) & (this.#items.length - 1)] as T;
  }

  push(value: T): void {
    if (this.size === this.capacity) this.#resize(this.size * 2);
    this.#items[(this.#head + this.size++) & (this.#items.length - 1)] = value;
  }

  /** Takes the oldest value, of which there must be one. */
  shift(): T {
    const items = this.#items;
    const value = items[this.#head] as T;
    items[this.#head] = undefined;
    this.#head = (this.#head + 1) & (items.length - 1);
    // An unlimited buffer should not stay as large as its worst burst.
    if (--this.size === 0 && items.length > 4096) this.#resize(4);
    return value;
  }

  toArray(from = 0): T[] {
    const values: T[] = [];
    for (let i = from; i < this.size; i++) values.push(this.at(i));
    return values;
  }

  #resize(length: number): void {
    const items: (T | undefined)[] = this.toArray();
    while (items.length < length) items.push(undefined);
    this.#items = items;
    this.#head = 0;
  }
}
