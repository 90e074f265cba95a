import { test } from "node:test";
import {
  assert,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  type Context,
  delay,
  flatMapConcat,
  flow,
  flowOf,
  from,
  fromAsync,
} from "@coldflow/flow";
import { reactive } from "vue";

type Use = (context: Context) => Promise<never[]>;

const GIVERS: Record<string, (use: Use) => Promise<void>> = {
  collect: (use) => flowOf(1).collect((_, ctx) => use(ctx)),
  flow: (use) => flow(use).collect(),
  from: (use) => from(use).collect(),
  fromAsync: (use) => fromAsync(use).collect(),
  flatMapConcat: (use) =>
    flowOf(1).pipe(flatMapConcat((_, ctx) => use(ctx))).collect(),
};

for (const [name, give] of Object.entries(GIVERS)) {
  test(`the context of ${name} can be frozen, and its signal is read-only`, () =>
    give((ctx) => {
      assertThrows(() => Object.assign(ctx, { signal: null }), TypeError);
      assert(Object.freeze(ctx).signal instanceof AbortSignal);
      assertStrictEquals({ ...ctx }.signal, ctx.signal);
      return Promise.resolve([]);
    }));

  test(`an heir of the context of ${name} may have a signal of its own`, () =>
    give(async (ctx) => {
      const value = AbortSignal.abort(new Error("Mine"));
      const heir = Object.create(ctx, { signal: { value } });
      await assertRejects(() => delay(0, heir), Error, "Mine");
      return [];
    }));
}

for (const [name, give] of Object.entries(GIVERS)) {
  test(`a proxy of the context of ${name} never reads as no signal`, () =>
    give((ctx) => {
      const copy = Object.create(null, Object.getOwnPropertyDescriptors(ctx));
      for (const it of [reactive({ ctx }).ctx, new Proxy(ctx, {}), copy]) {
        assertThrows(() => it.signal, TypeError, "proxy");
        assertThrows(() => delay(0, it), TypeError, "proxy");
      }
      return Promise.resolve([]);
    }));
}
