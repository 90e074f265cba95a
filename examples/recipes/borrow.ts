/** Borrows a resource from a pool of `generic-pool`. */
import { abortable, type Context } from "@coldflow/flow";
import type { Pool } from "generic-pool";

/** Calls `use` with a resource, which the pool gets back however the call ends. */
export async function borrow<T, R>(
  pool: Pool<T>,
  use: (resource: T, ctx: Context) => Promise<R>,
  ctx: Context,
): Promise<R> {
  const acquiring = pool.acquire();
  const resource = await abortable(acquiring, ctx).catch((error) => {
    acquiring.then((late) => pool.release(late), () => {});
    throw error;
  });
  try {
    return await use(resource, ctx);
  } finally {
    await pool.release(resource);
  }
}
