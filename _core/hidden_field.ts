/** Gives the object that it is passed, so that a subclass adds its fields to that. */
class Extended {
  constructor(object: object) {
    return object;
  }
}

export interface HiddenField<V> {
  get(owner: unknown): V | undefined;
  set(owner: object, value: V | undefined): void;
}

/**
 * Like a `WeakMap`, but it keeps each value in a private field of its key, which
 * must not be frozen. Use it where each collection or stream needs an entry: see
 * "Short work" in CONTRIBUTING.md, and the benchmark `cpu/read.ts`.
 */
export function hiddenField<V>(): HiddenField<V> {
  return class Field extends Extended {
    #value: V | undefined;

    static get(owner: unknown): V | undefined {
      const isObject = typeof owner === "object" && owner !== null;
      return isObject && #value in owner ? owner.#value : undefined;
    }

    static set(owner: object, value: V | undefined): void {
      (#value in owner ? owner : new Field(owner)).#value = value;
    }
  };
}
