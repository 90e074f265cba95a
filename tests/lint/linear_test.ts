/** The rules take a number of steps that is linear in the size of a file. */
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { bind } from "../../lint/_bindings.ts";
import { copyTree, descendants, type Node } from "../../lint/_tree.ts";
import { RULES } from "../../lint/plugin.ts";

const onDeno = { skip: !("Deno" in globalThis) };

function parse(text: string): Node[] {
  let nodes: Node[] = [];
  const Program = (program: object) => {
    nodes = descendants(copyTree(program));
  };
  const rules = { copy: { create: () => ({ Program }) } };
  Deno.lint.runPlugin({ name: "test", rules }, "main.ts", text);
  return nodes;
}

/** Runs every rule. A step is one read of a node's type, parent or child. */
function lint(code: string): { steps: number; reports: number } {
  const text = `import * as f from "@coldflow/flow";\n${code}`;
  const nodes = parse(text);
  let steps = 0;
  for (const node of nodes) {
    const { type, parent } = node;
    const children = new Proxy(node.children, {
      get: (list, key) => (steps++, Reflect.get(list, key)),
    });
    Object.defineProperties(node, {
      type: { get: () => (steps++, type) },
      parent: { get: () => (steps++, parent) },
      children: { value: children },
    });
  }
  bind(nodes);
  const file = { name: "main.ts", text };
  const { length: reports } = Object.values(RULES)
    .flatMap((rule) => nodes.filter((node) => rule.check(node, file)));
  return { steps, reports };
}

function lines(n: number, line: (i: number) => string): string {
  return Array.from({ length: n }, (_, i) => line(i)).join("\n");
}

const inScope = (body: string) => `await f.scope(async (ctx) => { ${body} });`;
const inLoop = (body: string) => inScope(`while (true) { ${body} }`);
const WAIT = "await f.delay(1, ctx);";

/** Each gives a program of size `n`, and its number of reports if that is fixed. */
const SHAPES: Record<string, (n: number) => [string, number?]> = {
  "tries in one loop": (n) => [
    inLoop(lines(n, () => `try { ${WAIT} } catch (e) { last = e; }`)),
    n,
  ],
  "tries that continue": (n) => [
    inLoop(lines(n, () => `try { ${WAIT} } catch { continue; }`) + WAIT),
    n,
  ],
  "tries whose results are tested": (n) => [inLoop(
    lines(n, (i) =>
      `let r${i}; try { r${i} = ${WAIT} } catch {}
      if (!r${i}) continue; if (r${i}.last) break;`) + WAIT,
  )],
  "functions that each call the next": (n) => [
    inScope(
      lines(n, (i) => `async function a${i}() { await a${i + 1}(); }`) +
        `async function a${n}() { await f.delay(1); } await a0();`,
    ),
    1,
  ],
  "functions that each wait, and call the one before twice": (n) => [
    inScope(
      lines(n, (i) =>
        `async function a${i + 1}() {
          await f.delay(1); await a${i}(); await a${i}();
        }`) + `await a${n}();`,
    ),
    n,
  ],
  "functions that each return the next one's flow": (n) => [
    lines(n, (i) => `function a${i}() { return a${i + 1}(); }`) +
    `function a${n}() { return f.flowOf(1); } a0();`,
    1,
  ],
  "loops that test a chain of functions": (n) => [
    inScope(lines(n, (i) =>
      `function a${i}() { return a${(i + 1) % n}(); }
      while (a${i}()) try { ${WAIT} } catch {}`)),
    n,
  ],
  "constants that each copy the one before": (n) => [
    "const a0 = {}, b0 = f.delay;" +
    lines(n, (i) => `const a${i + 1} = { ...a${i} }, b${i + 1} = b${i};`) +
    inScope(`await b${n}(1, a${n});`),
    1,
  ],
  "waits in one block": (
    n,
  ) => [inScope(lines(n, () => "await f.delay(1);")), n],
  "sends to one channel": (n) => [
    "const c = new f.Channel({ capacity: 1 });" +
    lines(n, () => "c.trySend(1);"),
    n - 1,
  ],
  "changes of states": (n) => [
    lines(n, (i) =>
      `const s${i} = new f.MutableStateFlow<Row | null>(null);
      s${i}.value.id = 1;`) + "interface Row {}",
    n,
  ],
  "emits in one array": (n) => [
    `export default f.flow(({ emit }) =>
      Promise.all([${lines(n, () => "emit(1),")}]));`,
    n - 1,
  ],
};

for (const [name, shape] of Object.entries(SHAPES)) {
  test(`the rules take linear time on ${name}`, onDeno, () => {
    const [small, large] = [150, 300].map((n) => {
      const [code, expected] = shape(n);
      const { steps, reports } = lint(code);
      if (expected !== undefined) assertEquals(reports, expected);
      return steps;
    });

    assert(large < 2.3 * small, `${small} steps became ${large}`);
  });
}

test("a long chain of functions does not overflow the stack", onDeno, () => {
  const [code] = SHAPES["functions that each call the next"](2000);

  assertEquals(lint(code).reports, 1);
});
