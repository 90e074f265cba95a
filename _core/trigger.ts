import { noop } from "./step.ts";

/**
 * Returns a function that makes `action` run one microtask later. Several calls
 * before then count as one. Whoever calls it, `action` runs in the async context
 * that is current now.
 */
export function microtaskTrigger(action: () => void): () => void {
  let resolveNext: () => void = noop;
  const arm = (): void => {
    new Promise<void>((resolve) => resolveNext = resolve).then(fire);
  };
  const fire = (): void => {
    arm();
    action();
  };
  arm();
  return () => {
    resolveNext();
    resolveNext = noop;
  };
}
