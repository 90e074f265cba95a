import { noop } from "./step.ts";

/**
 * Makes a function that anyone can call to have `action` run a microtask later,
 * once, in the async context that is current now.
 */
export function doorbell(action: () => void): () => void {
  let ring: () => void = noop;
  const listen = (): void =>
    void new Promise<void>((resolve) => ring = resolve).then(answer);
  const answer = (): void => {
    listen();
    action();
  };
  listen();
  return () => {
    ring();
    ring = noop;
  };
}
