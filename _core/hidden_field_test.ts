import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { hiddenField } from "./hidden_field.ts";

test("a hidden field has a value for each owner, which nothing else can see", () => {
  const [field, other] = [hiddenField<number>(), hiddenField<number>()];
  const owner = {};
  field.set(owner, 1);
  field.set(owner, 2);

  assertEquals(field.get(owner), 2);
  assertEquals(other.get(owner), undefined);
  assertEquals(Reflect.ownKeys(owner), []);
  for (const stranger of [{}, Object.create(owner), null, 1]) {
    assertEquals(field.get(stranger), undefined);
  }
});
