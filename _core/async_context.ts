/** Keeping a caller's async context, as `AsyncLocalStorage` sees it. */
import { askHost, findBuiltin } from "./host.ts";

/**
 * Runs `work` in a captured async context. workerd does not let one request
 * enter the context of another. In that case `otherwise` runs in the current
 * context. It is `work` by default.
 */
export type InContext = <R>(work: () => R, otherwise?: () => R) => R;

/** A host's own way to run `work` in the context that was captured. */
type Enter = <R>(work: () => R) => R;

interface AsyncHooks {
  readonly AsyncResource?: new (type: string) => {
    runInAsyncScope: Enter;
    emitDestroy(): void;
  };
}

interface Host {
  readonly AsyncContext?: { Snapshot: new () => { run: Enter } };
  readonly AsyncLocalStorage?: { snapshot(): Enter };
  readonly Deno?: unknown;
}

let capture: (() => Enter | undefined) | undefined;

function findCapture(host: Host): (() => Enter) | undefined {
  // `AsyncLocalStorage.snapshot` does the same, but takes microseconds.
  const Resource = findBuiltin<AsyncHooks>("async_hooks")?.AsyncResource;
  if (Resource) {
    return () => {
      const resource = new Resource("Flow");
      // Deno keeps a finalizer for each resource until the event loop turns, so a
      // busy flow would leak. `emitDestroy` drops the finalizer, and the context
      // stays usable. On Node, the same call would make tracers lose the context.
      if (host.Deno) resource.emitDestroy();
      return (work) => resource.runInAsyncScope(work);
    };
  }
  const { AsyncContext, AsyncLocalStorage } = host;
  if (AsyncContext) {
    return () => {
      const snapshot = new AsyncContext.Snapshot();
      return (work) => snapshot.run(work);
    };
  }
  // Next.js's Edge Runtime hands out no module, but has this global.
  if (AsyncLocalStorage) return () => AsyncLocalStorage.snapshot();
}

/**
 * Captures the current async context, for a function that others will call. Code
 * after an `await` or in a `then` does not need this: it keeps its context.
 */
export function captureContext(): InContext {
  const enter = askHost(capture ??= askHost(findCapture) ?? (() => undefined));
  if (!enter) return (work) => work();
  return (work, otherwise = work) => {
    let isEntered = false;
    try {
      return enter(() => (isEntered = true, work()));
    } catch (error) {
      if (isEntered) throw error;
      return otherwise();
    }
  };
}
