const warned = /* @__PURE__ */ new Set<string>();

/**
 * Prints a warning that says what to change. Each `cause` is printed only once,
 * because the mistakes that it is for tend to repeat in a loop.
 */
export function warnOnce(cause: string, message: string): void {
  if (warned.has(cause)) return;
  warned.add(cause);
  console.warn(`@coldflow/flow: ${message}`);
}
