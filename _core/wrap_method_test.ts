import { test } from "node:test";
import { assertEquals, assertStrictEquals } from "@std/assert";
import { wrapMethod } from "./wrap_method.ts";

class Greeter {
  word = "Hello";

  greet(name: string) {
    return `${this.word}, ${name}`;
  }
}

const exclaim = (callOriginal: () => unknown) => `${callOriginal()}!`;

test("wrapMethod() wraps an inherited method of one object, and leaves no trace", () => {
  const greeter = new Greeter();
  const unwrap = wrapMethod(greeter, "greet", exclaim);

  assertEquals(greeter.greet("you"), "Hello, you!");
  assertEquals(new Greeter().greet("you"), "Hello, you");
  unwrap();
  assertEquals(Object.getOwnPropertyNames(greeter), ["word"]);
});

test("wrapMethod() restores an object's own method as it was", () => {
  const owner = { greet: () => "Hello" };
  const before = Object.getOwnPropertyDescriptors(owner);
  wrapMethod(owner, "greet", exclaim)();

  assertEquals(Object.getOwnPropertyDescriptors(owner), before);
});

test("a wrapper that was added later stays, and no longer reaches the first", () => {
  const greeter = new Greeter();
  const unwrap = wrapMethod(greeter, "greet", exclaim);
  const wrapped = greeter.greet;
  const later = greeter.greet = (name) => wrapped(name).toUpperCase();
  unwrap();

  assertStrictEquals(greeter.greet, later);
  assertEquals(greeter.greet("you"), "HELLO, YOU");
});

test("wrapMethod() leaves a frozen object and a missing method alone", () => {
  const frozen = Object.freeze(new Greeter());
  const unwraps = ["greet", "absent"].map((name) =>
    wrapMethod(frozen, name, exclaim)
  );

  assertEquals(frozen.greet("you"), "Hello, you");
  unwraps.forEach((unwrap) => unwrap());
});
