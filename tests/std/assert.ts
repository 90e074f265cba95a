/**
 * The part of `@std/assert` that the tests use, for runs without JSR. The types
 * are as narrow as the original's, so that a test compiles with both or neither.
 */
import { AssertionError } from "node:assert";
import { equal } from "./_equal.ts";

// deno-lint-ignore no-explicit-any
type Class<T> = abstract new (...args: any[]) => T;

export function assert(value: unknown, message?: string): asserts value {
  if (value) return;
  throw new AssertionError({ message: message ?? "Expected a truthy value" });
}

/** Throws with Node's diff of the two values, under `message` if there is one. */
function failWithDiff(
  actual: unknown,
  expected: unknown,
  operator: "deepStrictEqual" | "strictEqual",
  message?: string,
): never {
  const diff = new AssertionError({ actual, expected, operator });
  if (message === undefined) throw diff;
  throw new AssertionError({ message: `${message}\n${diff.message}` });
}

export function assertEquals<T>(
  actual: T,
  expected: T,
  message?: string,
): void {
  if (equal(actual, expected)) return;
  failWithDiff(actual, expected, "deepStrictEqual", message);
}

export function assertStrictEquals<T>(
  actual: unknown,
  expected: T,
  message?: string,
): asserts actual is T {
  if (Object.is(actual, expected)) return;
  failWithDiff(actual, expected, "strictEqual", message);
}

export function assertMatch(
  actual: string,
  expected: RegExp,
  message = "Expected a match",
): void {
  assert(expected.test(actual), `${message}: ${expected} in "${actual}"`);
}

export function assertStringIncludes(
  actual: string,
  expected: string,
  message = "Expected to find",
): void {
  assert(actual.includes(expected), `${message}: "${expected}" in "${actual}"`);
}

export function assertInstanceOf<T>(
  actual: unknown,
  type: Class<T>,
  message = "Expected an instance",
): asserts actual is T {
  if (actual instanceof type) return;
  assert(false, `${message}: ${String(actual)} is no ${type.name}`);
}

/** A string in place of the class is only a message, and checks nothing. */
function checkError(
  error: unknown,
  type?: Class<Error> | string,
  includes?: string,
): unknown {
  if (typeof type !== "function") return error;
  assertInstanceOf(error, Error);
  assertInstanceOf(error, type);
  if (includes) assertStringIncludes(error.message, includes);
  return error;
}

export function assertThrows(fn: () => unknown, message?: string): unknown;
export function assertThrows<E extends Error = Error>(
  fn: () => unknown,
  type: Class<E>,
  includes?: string,
  message?: string,
): E;
export function assertThrows(
  fn: () => unknown,
  type?: Class<Error> | string,
  includes?: string,
): unknown {
  try {
    fn();
  } catch (error) {
    return checkError(error, type, includes);
  }
  assert(false, "Expected the function to throw");
}

/** A function that throws at once has not rejected. */
export function assertRejects(
  fn: () => PromiseLike<unknown>,
  message?: string,
): Promise<unknown>;
export function assertRejects<E extends Error = Error>(
  fn: () => PromiseLike<unknown>,
  type: Class<E>,
  includes?: string,
  message?: string,
): Promise<E>;
export async function assertRejects(
  fn: () => PromiseLike<unknown>,
  type?: Class<Error> | string,
  includes?: string,
): Promise<unknown> {
  const promise = fn();
  try {
    await promise;
  } catch (error) {
    return checkError(error, type, includes);
  }
  assert(false, "Expected the function to reject");
}
