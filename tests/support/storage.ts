import { AsyncLocalStorage } from "node:async_hooks";

/** Lends `body` a storage. On Node 20, one that stays in use slows every promise. */
export async function withStorage<T>(
  body: (storage: AsyncLocalStorage<string>) => T | Promise<T>,
): Promise<T> {
  const storage = new AsyncLocalStorage<string>();
  try {
    return await body(storage);
  } finally {
    storage.disable();
  }
}
