/**
 * Lint rules for the mistakes that hang a program or lose values in silence.
 * The default export is one plugin for ESLint, `deno lint` and oxlint.
 *
 * @module
 */
export { default } from "./plugin.ts";
