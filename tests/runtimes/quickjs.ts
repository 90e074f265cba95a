import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { bundle } from "../packaging/bundle.ts";

/** The only globals that the engine gets, and the step of its event loop. */
const TIMERS = `
  const timers = new Map();
  let lastId = 0;
  globalThis.setTimeout = (callback, ms = 0) => {
    timers.set(++lastId, { callback, due: Date.now() + ms });
    return lastId;
  };
  globalThis.clearTimeout = (id) => timers.delete(id);
  function runDueTimer() {
    const [next] = [...timers].sort(([, a], [, b]) => a.due - b.due);
    if (!next) throw new Error("The program waits for nothing");
    const [id, { callback, due }] = next;
    if (due > Date.now()) return;
    timers.delete(id);
    callback();
  }
`;

/**
 * Bundles the module `main`, calls its default export in QuickJS, and gives the
 * result. That engine has the language and no web API.
 */
export async function runInQuickJs(main: string): Promise<unknown> {
  // It is installed in this folder only for the checks, so it has no static import.
  const { getQuickJS } = createRequire(import.meta.url)("quickjs-emscripten");
  const vm = (await getQuickJS()).newContext();
  const evaluate = (code: string) =>
    vm.unwrapResult(vm.evalCode(code)).consume(vm.dump);

  evaluate(TIMERS);
  evaluate(await bundle(main, { format: "iife", globalName: "main" }));
  evaluate(`
    var outcome;
    void main.default().then(
      (value) => outcome = { value },
      (error) => outcome = { error: error + "\\n" + error.stack },
    );
  `);
  while (true) {
    vm.unwrapResult(vm.runtime.executePendingJobs());
    const outcome = evaluate("outcome");
    if (outcome?.error) throw new Error(outcome.error);
    if (outcome) return outcome.value;
    await sleep(1);
    evaluate("runDueTimer()");
  }
}
