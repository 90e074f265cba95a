/** A node of a {@linkcode List}. Whoever holds it can remove it in O(1). */
export class Link<T> {
  readonly value: T;
  previous: Link<T> = this;
  next: Link<T> = this;

  constructor(value: T) {
    this.value = value;
  }

  get isLinked(): boolean {
    return this.next !== this;
  }

  /** Removes this node from its list. Does nothing if it is not in one. */
  unlink(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
  }
}

/** A node that tells the list's owner when it has been removed. */
export class NotifyingLink<T> extends Link<T> {
  readonly #onUnlink: () => void;

  constructor(value: T, onUnlink: () => void) {
    super(value);
    this.#onUnlink = onUnlink;
  }

  override unlink(): void {
    if (!this.isLinked) return;
    super.unlink();
    this.#onUnlink();
  }
}

/**
 * A circular, doubly linked list. The list is its own sentinel node: `next` is
 * the first real node, and `previous` is the last.
 */
export class List<T> extends Link<T> {
  constructor() {
    // The sentinel's value is what `shift` returns from an empty list.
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

/** The values of `list`, oldest first. */
export function listValues<T>(list: List<T>): T[] {
  const values: T[] = [];
  for (let link = list.next; link !== list; link = link.next) {
    values.push(link.value);
  }
  return values;
}
