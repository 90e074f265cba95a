/** A value in a {@linkcode Heap}. Whoever holds it can remove it in O(log n). */
export class HeapNode<T> {
  readonly value: T;
  /** Its place in the heap's array, or -1 once it has been removed. */
  index: number;
  readonly #heap: Heap<T>;

  constructor(heap: Heap<T>, value: T, index: number) {
    this.#heap = heap;
    this.value = value;
    this.index = index;
  }

  /** Removes this node from its heap. Does nothing if it is not in it. */
  unlink(): void {
    if (this.index >= 0) this.#heap.remove(this);
  }
}

/** A binary heap: a queue that gives its values in the order of `comesBefore`. */
export class Heap<T> {
  readonly #nodes: HeapNode<T>[] = [];
  readonly #comesBefore: (a: T, b: T) => boolean;

  constructor(comesBefore: (a: T, b: T) => boolean) {
    this.#comesBefore = comesBefore;
  }

  get first(): T | undefined {
    return this.#nodes.length > 0 ? this.#nodes[0].value : undefined;
  }

  add(value: T): HeapNode<T> {
    const node = new HeapNode(this, value, this.#nodes.length);
    this.#nodes.push(node);
    this.#moveUp(node);
    return node;
  }

  remove(node: HeapNode<T>): void {
    const last = this.#nodes[this.#nodes.length - 1];
    this.#swap(node, last);
    this.#nodes.pop();
    node.index = -1;
    if (last === node) return;
    this.#moveUp(last);
    this.#moveDown(last);
  }

  #moveUp(node: HeapNode<T>): void {
    while (node.index > 0) {
      const parent = this.#nodes[(node.index - 1) >> 1];
      if (!this.#comesBefore(node.value, parent.value)) return;
      this.#swap(node, parent);
    }
  }

  #moveDown(node: HeapNode<T>): void {
    while (2 * node.index + 1 < this.#nodes.length) {
      const left = this.#nodes[2 * node.index + 1];
      const right: HeapNode<T> | undefined = this.#nodes[left.index + 1];
      const isRightFirst = right && this.#comesBefore(right.value, left.value);
      const child = isRightFirst ? right : left;
      if (!this.#comesBefore(child.value, node.value)) return;
      this.#swap(node, child);
    }
  }

  #swap(a: HeapNode<T>, b: HeapNode<T>): void {
    const { index } = a;
    a.index = b.index;
    b.index = index;
    this.#nodes[a.index] = a;
    this.#nodes[b.index] = b;
  }
}
