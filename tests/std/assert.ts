/** The part of `@std/assert` that the tests use, for runs without JSR. */
import nodeAssert from "node:assert";

type ErrorClass<E> = abstract new (...args: never[]) => E;

/** Node 26 prints no diff if it is passed a message, even `undefined`. */
function given(message?: string): [string?] {
  return message === undefined ? [] : [message];
}

export function assert(value: unknown, message?: string): asserts value {
  nodeAssert.ok(value, message ?? "Expected a truthy value");
}

export function assertEquals<T>(
  actual: T,
  expected: T,
  message?: string,
): void {
  nodeAssert.deepStrictEqual(actual, expected, ...given(message));
}

export function assertStrictEquals<T>(
  actual: unknown,
  expected: T,
  message?: string,
): void {
  nodeAssert.strictEqual(actual, expected, ...given(message));
}

export function assertMatch(
  actual: string,
  expected: RegExp,
  message?: string,
): void {
  nodeAssert.match(actual, expected, ...given(message));
}

export function assertStringIncludes(actual: string, expected: string): void {
  assert(
    actual.includes(expected),
    `Expected "${actual}" to contain "${expected}"`,
  );
}

export function assertInstanceOf<E>(
  actual: unknown,
  type: ErrorClass<E>,
): asserts actual is E {
  assert(
    actual instanceof type,
    `Expected a ${type.name}, got ${String(actual)}`,
  );
}

function matchError<E>(
  error: unknown,
  type?: ErrorClass<E>,
  includes?: string,
): E {
  if (type) {
    assertInstanceOf(error, Error);
    assertInstanceOf(error, type);
    if (includes) assertStringIncludes(error.message, includes);
  }
  return error as E;
}

export function assertThrows<E = unknown>(
  fn: () => unknown,
  type?: ErrorClass<E>,
  includes?: string,
): E {
  try {
    fn();
  } catch (error) {
    return matchError(error, type, includes);
  }
  nodeAssert.fail("Expected the function to throw");
}

/** As in `@std/assert`, a function that throws at once has not rejected. */
export async function assertRejects<E = unknown>(
  fn: () => PromiseLike<unknown>,
  type?: ErrorClass<E>,
  includes?: string,
): Promise<E> {
  return await fn().then(
    () => nodeAssert.fail("Expected the function to reject"),
    (error) => matchError(error, type, includes),
  );
}
