/** The lint rule for this repository's own source. See "Short work" in CONTRIBUTING.md. */
import { LIBRARY } from "./entry_points.ts";

/** These folders run once for a test or a file, and not for each request. */
const NOT_HOT = ["testing", "lint"];

const ROOT = new URL("..", import.meta.url).pathname;
const HOT = LIBRARY.filter((folder) => !NOT_HOT.includes(folder));

function isHot(filename: string): boolean {
  const path = filename.replace(decodeURIComponent(ROOT), "");
  return HOT.includes(path.split("/")[0]) && !path.endsWith("_test.ts");
}

const plugin: Deno.lint.Plugin = {
  name: "own",
  rules: {
    "no-old-generation": {
      create(context) {
        if (!isHot(context.filename)) return {};
        return {
          AssignmentExpression({ left, right }) {
            const isFunction = right.type === "ArrowFunctionExpression" ||
              right.type === "FunctionExpression";
            if (left.type !== "MemberExpression" || !isFunction) return;
            context.report({
              node: right,
              message: "V8 allocates this function in the old generation.",
              hint: "Bind a method, or declare the function first.",
            });
          },
          NewExpression(node) {
            const { callee } = node;
            if (callee.type !== "Identifier" || callee.name !== "WeakMap") {
              return;
            }
            context.report({
              node,
              message: "A WeakMap moves its values to the old generation.",
              hint:
                "Use hiddenField, or say why entries are rare or short-lived.",
            });
          },
        };
      },
    },
  },
};

export default plugin;
