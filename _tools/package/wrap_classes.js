import { RolldownMagicString } from "rolldown";

/** What the bundler adds to a name that two modules use. */
const SUFFIX = /\$\d+$/;

/**
 * A plugin that mends two things that a class loses when it shares a file:
 *
 * - A user's bundler keeps an unused class that has a key such as `[INSPECT]`,
 *   as it cannot tell that computing the key has no effect. It does drop a call
 *   that is marked as pure.
 * - A class whose variable got a suffix is printed with that suffix. A class
 *   that is the value of a property takes the name of the property.
 */
export const wrapClasses = {
  name: "wrap-classes",
  renderChunk(code) {
    const text = new RolldownMagicString(code);
    const variables = this.parse(code).body
      .flatMap((statement) => statement.declarations ?? []);
    for (const { id, init } of variables) {
      if (init?.type !== "ClassExpression") continue;
      if (!SUFFIX.test(id.name) && !isKeptForKey(init.body.body)) continue;
      const name = id.name.replace(SUFFIX, "");
      text.appendLeft(init.start, `/* @__PURE__ */ (() => ({ ${name}: `);
      text.appendRight(init.end, ` }).${name})()`);
    }
    return text.hasChanged() ? text : null;
  },
};

/** A static block has effects, so its class must stay in any case. */
function isKeptForKey(members) {
  return members.some((it) => it.computed && it.key.type === "Identifier") &&
    !members.some((it) => it.type === "StaticBlock");
}
