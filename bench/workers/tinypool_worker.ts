import { Tinypool } from "tinypool";
import { touch as touchBytes } from "./tasks.ts";

export { digest, invoice } from "./tasks.ts";

export function touch(bytes: Uint8Array): unknown {
  return Tinypool.move(touchBytes(bytes));
}
