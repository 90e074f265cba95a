import { type Rule, toLinterRule } from "./_rule.ts";
import { awaitEmit } from "./rules/await_emit.ts";
import { noDroppedValue } from "./rules/no_dropped_value.ts";
import { noLostResult } from "./rules/no_lost_result.ts";
import { noReturnedFallback } from "./rules/no_returned_fallback.ts";
import { noStateMutation } from "./rules/no_state_mutation.ts";
import { noSwallowedCancellation } from "./rules/no_swallowed_cancellation.ts";
import { noUnusedFlow } from "./rules/no_unused_flow.ts";
import { passContext } from "./rules/pass_context.ts";

const NAME = "coldflow";

export const RULES: Record<string, Rule> = {
  "pass-context": passContext,
  "no-swallowed-cancellation": noSwallowedCancellation,
  "await-emit": awaitEmit,
  "no-unused-flow": noUnusedFlow,
  "no-returned-fallback": noReturnedFallback,
  "no-state-mutation": noStateMutation,
  "no-dropped-value": noDroppedValue,
  "no-lost-result": noLostResult,
};

/**
 * The plugin for ESLint, `deno lint` and oxlint. It needs no type information.
 *
 * @example An `eslint.config.js` that turns every rule on
 * ```ts
 * import coldflow from "@coldflow/flow/lint";
 *
 * export default [coldflow.configs.recommended];
 * ```
 *
 * @category Testing
 */
const plugin: {
  /** The prefix of the rules' names, where `deno lint` looks for it. */
  name: string;
  /** The same, where ESLint and oxlint look for it. */
  meta: { name: string };
  /** The rules, by name. */
  rules: Record<
    string,
    { create(context: unknown): { Program(node: unknown): void } }
  >;
  /** `recommended` is a flat config for ESLint that turns every rule on. */
  configs: {
    recommended: {
      name: string;
      plugins: Record<string, { meta: { name: string } }>;
      rules: Record<string, "error">;
    };
  };
} = {
  name: NAME,
  meta: { name: NAME },
  rules: Object.fromEntries(
    Object.entries(RULES).map(([name, rule]) => [name, toLinterRule(rule)]),
  ),
  configs: {
    recommended: {
      name: `${NAME}/recommended`,
      plugins: {},
      rules: Object.fromEntries(
        Object.keys(RULES).map((name) => [`${NAME}/${name}`, "error"]),
      ),
    },
  },
};
plugin.configs.recommended.plugins[NAME] = plugin;

export default plugin;
