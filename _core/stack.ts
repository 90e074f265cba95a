/** Errors whose stack trace will be replaced. */
const marked = /* @__PURE__ */ new WeakSet<Error>();

/**
 * Marks an error that the library makes in a timer or a callback, where the
 * stack trace says nothing of the user's code.
 */
export function withCallerStack<E extends Error>(error: E): E {
  marked.add(error);
  return error;
}

/**
 * Gives a marked error a stack trace that shows the caller. Call it from the
 * `async` function that the user awaits, just before that throws `error`.
 */
export function addCallerStack(error: unknown): void {
  if (!marked.delete(error as Error)) return;
  (Error as { captureStackTrace?(error: unknown): void }).captureStackTrace?.(
    error,
  );
}
