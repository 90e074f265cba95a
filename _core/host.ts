/**
 * The one way to what a host offers beyond the language. All of it is optional,
 * and each caller says which part it looks for, as a type.
 */

/** The globals by which runtimes differ. */
interface Runtimes {
  readonly navigator?: { readonly userAgent?: string };
  readonly process?: { getBuiltinModule?(name: string): unknown };
}

/**
 * Returns what `ask` finds among the globals, or `undefined` if it throws. Next.js's
 * Edge Runtime has `MessageChannel` and the functions of `process`, and each throws
 * when it is called. So what `ask` finds is also best used inside it.
 */
export function askHost<Host, R>(ask: (host: Host) => R): R | undefined {
  try {
    return ask(globalThis as Host);
  } catch {
    return undefined;
  }
}

/** The module `node:${name}`, if the host has it and hands it out. */
export function findBuiltin<Module>(name: string): Module | undefined {
  return askHost(({ process }: Runtimes) =>
    process?.getBuiltinModule?.(name) as Module | undefined
  );
}

/** Whether this is workerd, the runtime of Cloudflare Workers. */
export function isWorkerd(): boolean {
  const userAgent = askHost(({ navigator }: Runtimes) => navigator?.userAgent);
  return userAgent === "Cloudflare-Workers";
}
