import { badArgument, checkFunction } from "../../_core/check.ts";
import { isThenable } from "../../_core/step.ts";
import type { Context } from "../../_core/types.ts";
import { createFlow, type Flow, run } from "../../flow/_flow.ts";
import { has, tagOf } from "../../flow/bridges/_shapes.ts";
import { from } from "../../flow/bridges/from.ts";
import type { FlowInput } from "../../flow/bridges/types.ts";
import { isMarked } from "../values/_transferables.ts";

export type Handler = (input: unknown, context: Context) => unknown;

/** The handlers that a worker serves, by name. */
export class HandlerTable {
  readonly #byName = new Map<string, Handler>();

  /** Checks the argument `handlers` of the function `caller`. */
  constructor(caller: string, handlers: unknown) {
    if (
      typeof handlers !== "object" || !handlers ||
      ["Map", "Promise"].includes(tagOf(handlers))
    ) {
      badArgument(caller, "handlers", "an object of functions", handlers);
    }
    for (const name of [...Object.keys(handlers), ...methodsOf(handlers)]) {
      const handler = Reflect.get(handlers, name);
      checkFunction(caller, `handlers.${name}`, handler);
      if (name === "then") {
        badArgument(caller, "each name", 'other than "then"', name);
      }
      this.#byName.set(name, handler.bind(handlers));
    }
  }

  /** @throws {RangeError} If there is no such handler. */
  get(verb: "call" | "collect", name: string): Handler {
    const handler = this.#byName.get(name);
    if (handler) return handler;
    const names = JSON.stringify([...this.#byName.keys()]);
    throw new RangeError(
      `Cannot ${verb} "${name}": the worker serves only ${names}`,
    );
  }

  /** The flow of what a handler returns. A promise gives one value, as in `from`. */
  flow(name: string, arg: unknown): Flow<unknown> {
    const handler = this.get("collect", name);
    return from((context) => {
      const result = handler(arg, context);
      if (!isThenable(result)) return result as FlowInput<unknown>;
      return createFlow("from", async (sink, task) => {
        const value = await result;
        await run(from(isSequence(value) ? value : [value]), sink, task);
      });
    });
  }
}

/** Whether it produces values, and so cannot be sent as one value itself. */
function isSequence(value: unknown): value is FlowInput<unknown> {
  return !isMarked(value) &&
    (has(value, Symbol.asyncIterator) || tagOf(value) === "Generator");
}

/** The names of the methods that an object has from its classes. */
function methodsOf(object: object): string[] {
  const prototype = Object.getPrototypeOf(object);
  // The last prototype is `Object.prototype`, of this realm or another.
  if (!prototype || !Object.getPrototypeOf(prototype)) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([name, { value }]) =>
      name !== "constructor" && typeof value === "function"
    );
  return [...own.map(([name]) => name), ...methodsOf(prototype)];
}
