/** The programs that the rules are tested on, under every linter. */
import * as library from "../../mod.ts";
import awaitEmit from "./cases/await_emit.ts";
import contextFixes from "./cases/context_fixes.ts";
import doubtfulFixes from "./cases/doubtful_fixes.ts";
import names from "./cases/names.ts";
import noDroppedValue from "./cases/no_dropped_value.ts";
import noLostResult from "./cases/no_lost_result.ts";
import noReturnedFallback from "./cases/no_returned_fallback.ts";
import noStateMutation from "./cases/no_state_mutation.ts";
import noSwallowedCancellation from "./cases/no_swallowed_cancellation.ts";
import noUnusedFlow from "./cases/no_unused_flow.ts";
import passContext from "./cases/pass_context.ts";
import platformWaits from "./cases/platform_waits.ts";
import { serviceFlows, serviceWaits } from "./cases/service.ts";

export interface Case {
  readonly rule: string;
  /** A file name that no other case has. */
  readonly file: string;
  readonly code: string;
  /** The place of each of the rule's reports, as `line:column` from 1. */
  readonly places: string[];
  /** The code after `--fix`. */
  readonly fixed: string;
  /** The code after `--fix` and every suggestion. */
  readonly suggested: string;
  /** The case as it is written, with its marks. */
  readonly marked: string;
}

const IMPORTED = new Set([
  ...Object.keys(library),
  ...["anyOf", "runTest", "testCancellation", "serveWorker", "WorkerPool"],
  ...["connectFlows", "serveFlows", "monitor", "named"],
  ...["Context", "Emitter", "Operator", "ReceiveChannel", "Scope"],
  ...["StateFlow", "WaitOptions"],
]);

function withImports(code: string): string {
  if (code.includes("coldflow")) return code;
  const used = [...new Set(code.match(/\w+/g))].filter((it) =>
    IMPORTED.has(it)
  );
  const url = /\burl\b/.test(code) ? ' const url = "data:,1";' : "";
  return `import { ${used.join(", ")} } from "@coldflow/flow";${url}\n${code}`;
}

/** The place of an offset in a text, as `line:column` from 1. */
export function placeOf(text: string, offset: number): string {
  const lines = text.slice(0, offset).split("\n");
  return `${lines.length}:${lines.at(-1)!.length + 1}`;
}

/** Makes the edits whose opening marks are in `kinds`, and leaves out the others. */
export function edited(text: string, kinds: string): string {
  return text.replace(
    /([«‹])(?:([^|»›]*)\|)?([^»›]*)[»›]/g,
    (_, kind, before = "", after) => kinds.includes(kind) ? after : before,
  );
}

/** Applies edits that do not overlap. */
export function applyEdits(
  code: string,
  edits: { range: number[]; text?: string }[],
): string {
  return [...edits].sort((a, b) => b.range[0] - a.range[0]).reduce(
    (all, { range, text }) =>
      all.slice(0, range[0]) + text + all.slice(range[1]),
    code,
  );
}

/**
 * Each line of a list is a case, and an indented line continues the one before.
 * `▸` stands where a report starts. `«text»` is what the fix inserts, and
 * `«old|new»` what it replaces. `‹text›` is the same for a suggestion. No other
 * rule may report.
 */
function parse(rule: string, list: string): Omit<Case, "file">[] {
  return list.trim().split(/\n+(?=\S)/).map(withImports).map((text) => {
    const parts = edited(text, "").split("▸");
    const code = parts.join("");
    const places = parts.slice(1).map((_, index) =>
      placeOf(code, parts.slice(0, index + 1).join("").length)
    );
    const [fixed, suggested] = ["«", "«‹"].map((kinds) =>
      edited(text, kinds).replaceAll("▸", "")
    );
    return { rule, code, places, fixed, suggested, marked: text };
  });
}

export const CASES: Case[] = Object.entries({
  "pass-context": passContext + contextFixes + doubtfulFixes + names +
    platformWaits + serviceWaits,
  "no-swallowed-cancellation": noSwallowedCancellation,
  "await-emit": awaitEmit,
  "no-unused-flow": noUnusedFlow + serviceFlows,
  "no-returned-fallback": noReturnedFallback,
  "no-state-mutation": noStateMutation,
  "no-dropped-value": noDroppedValue,
  "no-lost-result": noLostResult,
})
  .flatMap(([rule, list]) => parse(rule, list))
  .map((it, index) => ({ ...it, file: `case_${index}.ts` }));

export interface Report {
  readonly rule: string;
  readonly place: string;
}

/** The cases that a linter gets wrong, each with what it did. */
export function failures(
  cases: Case[],
  lint: (it: Case) => { reports: Report[]; fixed: string; suggested?: string },
): string[] {
  return cases.flatMap((it) => {
    const { reports, fixed, suggested = it.suggested } = lint(it);
    const actual = reports.map(({ rule, place }) => `${rule} ${place}`).sort();
    const expected = it.places.map((place) => `${it.rule} ${place}`).sort();
    if (String(actual) !== String(expected)) {
      return [`${it.code}\nexpected [${expected}], got [${actual}]`];
    }
    if (fixed !== it.fixed) return [`${it.code}\nwas fixed as\n${fixed}`];
    return suggested === it.suggested
      ? []
      : [`${it.code}\ngot the suggestions\n${suggested}`];
  });
}
