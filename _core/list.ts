/** A place in a {@linkcode List}, by which its value can leave in O(1). */
export class Link<T> {
  declare readonly value: T;
  previous: Link<T> = this;
  next: Link<T> = this;

  constructor(value: T) {
    this.value = value;
  }

  /** Leaves the list. Does nothing when not in one. */
  unlink(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
  }
}

/** A first-in, first-out queue: a circle of links, with itself as the seam. */
export class List<T> extends Link<T> {
  constructor() {
    // The seam's value is what `shift` returns from an empty list.
    super(undefined as T);
  }

  get isEmpty(): boolean {
    return this.next === this;
  }

  add(value: T): Link<T> {
    return this.append(new Link(value));
  }

  append(link: Link<T>): Link<T> {
    link.previous = this.previous;
    link.next = this;
    return this.previous = this.previous.next = link;
  }

  shift(): T | undefined {
    const first = this.next;
    first.unlink();
    return first.value;
  }
}

/** How many values `list` has. It walks them all. */
export function lengthOf(list: List<unknown>): number {
  let length = 0;
  for (let link = list.next; link !== list; link = link.next) length++;
  return length;
}
