/**
 * A `static {}` block that a bundler can drop together with its class. A real
 * one keeps an unused class in every program, and React Native's Babel preset
 * refuses it. A member with a computed key, such as `[Symbol.asyncIterator]`,
 * keeps its class too, since JSR moves the key into a statement of its own.
 *
 * So a class adds such members to its prototype in this block, and declares the
 * public ones in an interface of the same name. `Channel` shows how. Call this
 * in a static field, and mark the call as pure. The field must not be a
 * `#private` one, because a minifier may remove that as unused.
 */
export function staticBlock(block: () => void): void {
  block();
}

/** Adds members to a prototype. Like those of a class, they are not enumerable. */
export function defineMembers<T>(
  prototype: T,
  members: Record<PropertyKey, unknown> & ThisType<T>,
): void {
  for (const key of Reflect.ownKeys(members)) {
    Object.defineProperty(prototype, key, {
      value: members[key],
      writable: true,
      configurable: true,
    });
  }
}
