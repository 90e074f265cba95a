/** Runs both sides of each row of `docs/rxjs.md`. */
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { HERE, INPUTS, play, RXJS } from "./sides.ts";

const page = readFileSync(
  new URL("../../docs/rxjs.md", import.meta.url),
  "utf8",
);
const section = page.match(/## Name for name[^]*?\n## /)![0];
const alike = section.match(/written alike[^]*?`\./)![0];
const ROWS = [
  ...Array.from(alike.matchAll(/`(.+?)`/g), ([, code]) => [code, code, ""]),
  ...Array.from(
    section.matchAll(/^\| `(.+?)` +\| `(.+?)` +\|(.*)\|$/gm),
    (row) => row.slice(1),
  ),
];

const LATE_FAILURE = "395:boom / 407:4 441:-4 454:5 488:-5 488:boom";
const ENDLESS = {
  completes: "395:end /",
  fails: "395:boom /",
  empty: "395:end /",
};

/** For each input on which a row's sides part: how RxJS goes on, and how we do. */
const DIFFERENCES: Record<string, Record<string, string>> = {
  "forkJoin([a, b])": { empty: "395:end / 395:error" },
  "concatMap(inner)": { fails: LATE_FAILURE },
  "concatMap(call)": { fails: "395:boom / 441:-4 488:-5 488:boom" },
  "mergeMap(call, n)": { fails: "395:boom / 427:-4 427:boom" },
  "map(inner), concatAll()": { fails: LATE_FAILURE },
  "auditTime(ms)": { completes: "453:5 453:end / 446:5 446:end" },
  "bufferCount(n)": { fails: "395:boom / 395:[5] 395:boom" },
  "bufferCount(n, 1)": { completes: "395:[5] 395:end / 395:end" },
  "bufferTime(ms)": {
    completes:
      "73:[1,2] 146:[2] 219:[] 292:[] 365:[3,1] 395:[4,5] 395:end / 93:[1,2,2] 373:[3,1] 395:[4,5] 395:end",
    fails:
      "73:[1,2] 146:[2] 219:[] 292:[] 365:[3,1] 395:boom / 93:[1,2,2] 373:[3,1] 395:[4,5] 395:boom",
    empty: "73:[] 146:[] 219:[] 292:[] 365:[] 395:[] 395:end / 395:end",
  },
  "reduce(add)": { empty: "395:end / 395:error" },
  "new Subject()": ENDLESS,
  "new ReplaySubject(n)": ENDLESS,
  "new BehaviorSubject(x)": {
    ...ENDLESS,
    completes: "90:2 300:3 320:1 380:4 390:5 395:end / 300:3 320:1 380:4 390:5",
    fails: "90:2 300:3 320:1 380:4 390:5 395:boom / 300:3 320:1 380:4 390:5",
  },
  "shareReplay(n)": ENDLESS,
  "shareReplay({ bufferSize: n, refCount: true })": {
    completes:
      "702:4 702:5 702:end / 722:1 762:2 792:2 1002:3 1022:1 1082:4 1092:5 1097:end",
    empty: "702:end / 1097:end",
  },
  "connectable(a)": ENDLESS,
};

/** The first two logs that differ, from where they do. */
function parting(theirs: string[][], ours: string[][]): string | undefined {
  const i = theirs.findIndex((log, i) => `${log}` !== `${ours[i]}`);
  if (i < 0) return;
  let same = 0;
  while (theirs[i][same] === ours[i][same]) same++;
  return [...theirs[i].slice(same), "/", ...ours[i].slice(same)].join(" ");
}

test("every row of the tables is run, and each difference has its note", () => {
  const rows = section.match(/^\| (?!RxJS|-)/gm)!;
  assertEquals(
    ROWS.filter(([a, b]) => !alike.includes(`\`${a}\``) || a !== b).length,
    rows.length,
  );
  assertEquals(
    ROWS.filter(([, , note]) => note.trim()).map(([code]) => code),
    Object.keys(DIFFERENCES),
  );
});

for (const [theirCode, ourCode] of ROWS) {
  test(`RxJS's ${theirCode} is ${ourCode}`, async () => {
    const found: Record<string, string> = {};
    for (const [name, input] of Object.entries(INPUTS)) {
      const theirs = await play(RXJS, theirCode, input);
      const difference = parting(theirs, await play(HERE, ourCode, input));
      if (difference) found[name] = difference;
      assert(
        name !== "completes" || theirCode === "NEVER" || theirs[0].length > 0,
      );
    }
    assertEquals(found, DIFFERENCES[theirCode] ?? {});
  });
}
