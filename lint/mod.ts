/**
 * Lint rules for mistakes that compile, and then hang a program or lose values
 * in silence, such as a forgotten signal or an `emit` with no `await`. The
 * default export is one plugin for ESLint, `deno lint` and oxlint. It needs no
 * type information.
 *
 * For Deno, put this in `deno.json`:
 *
 * ```json
 * { "lint": { "plugins": ["jsr:@coldflow/flow/lint"] } }
 * ```
 *
 * For ESLint, put this in `eslint.config.js`. TypeScript files also need a
 * parser, such as that of `typescript-eslint`.
 *
 * ```js
 * import coldflow from "@coldflow/flow/lint";
 *
 * export default [coldflow.configs.recommended];
 * ```
 *
 * `docs/lint.md` in the package describes each rule.
 *
 * @module
 */
export { default } from "./plugin.ts";
