/** Keeping a caller's async context, as `AsyncLocalStorage` sees it. */
import { findBuiltin } from "./host.ts";

/**
 * Runs `work` in a captured async context. workerd does not let one request
 * enter the context of another. In that case `otherwise` runs in the current
 * context. It is `work` by default.
 */
export type InContext = <R>(work: () => R, otherwise?: () => R) => R;

interface AsyncHooks {
  readonly AsyncResource?: new (type: string) => {
    runInAsyncScope: InContext;
    emitDestroy(): void;
  };
}

interface Host {
  readonly AsyncContext?: { Snapshot: new () => { run: InContext } };
  readonly Deno?: unknown;
}

let capture: (() => InContext) | undefined;

function findCapture(): () => InContext {
  const { AsyncContext, Deno } = globalThis as Host;
  // `AsyncLocalStorage.snapshot` does the same, but takes microseconds.
  const Resource = findBuiltin<AsyncHooks>("async_hooks")?.AsyncResource;
  if (Resource) {
    return () => {
      const resource = new Resource("Flow");
      // Deno keeps a finalizer for each resource until the event loop turns, so a
      // busy flow would leak. `emitDestroy` drops the finalizer, and the context
      // stays usable. On Node, the same call would make tracers lose the context.
      if (Deno) resource.emitDestroy();
      return (work, otherwise = work) => {
        let isEntered = false;
        try {
          return resource.runInAsyncScope(() => (isEntered = true, work()));
        } catch (error) {
          if (isEntered) throw error;
          return otherwise();
        }
      };
    };
  }
  if (!AsyncContext) return () => (work) => work();
  return () => {
    const snapshot = new AsyncContext.Snapshot();
    return (work) => snapshot.run(work);
  };
}

/**
 * Captures the current async context, for a function that others will call. Code
 * after an `await` or in a `then` does not need this: it keeps its context.
 */
export function captureContext(): InContext {
  return (capture ??= findCapture())();
}
