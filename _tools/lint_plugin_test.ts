import { test } from "node:test";
import { assertEquals } from "@std/assert";

const skip = !("Deno" in globalThis);

test("the source may not put a function or an entry in the old generation", {
  skip,
}, async () => {
  const { default: plugin } = await import("./lint_plugin.ts");
  const reports = (path: string, code: string) =>
    Deno.lint.runPlugin(plugin, path, code).length;

  assertEquals(reports("flow/a.ts", "this.sink = (value) => value;"), 1);
  assertEquals(reports("_core/a.ts", "a.b ??= function () {};"), 1);
  assertEquals(reports("service/a.ts", "const a = new WeakMap();"), 1);
  assertEquals(reports("flow/a.ts", "a.b = c.bind(a); d = () => {};"), 0);
  assertEquals(reports("flow/a_test.ts", "a.b = () => {};"), 0);
});
