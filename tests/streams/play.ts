/**
 * Plays every case through the library or through its reference, and prints the
 * outcomes as JSON. It is a process of its own, to see errors that go uncaught.
 *
 * Usage: play.ts library|reference [CASE...]
 */
import { Buffer } from "node:buffer";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { pipeline } from "node:stream/promises";
import { setImmediate, setTimeout } from "node:timers/promises";
import { from, pipeTo, through, transformWhile } from "../../mod.ts";
import { type Case, CASES, type Stage } from "./cases.ts";
import { DESTINATIONS, HALVES, SOURCES, TRANSFORMS } from "./endpoints.ts";
import { cleanups } from "./loopback.ts";

export interface Outcome {
  /** "done", "aborted", "hangs", or the `code` of the error. */
  result: string;
  /** What arrived: "all" that was to, a "prefix" of it, or "other" bytes. */
  bytes?: string;
  source?: string;
  transform?: string;
  destination?: string;
  uncaught?: string;
}

/** Connects the streams, and returns a function that starts the transfer. */
type Player = (stage: Stage, test: Case) => () => Promise<unknown>;

/** Tells of each chunk whether more are wanted after it. */
function firstHalf(): (chunk: Uint8Array) => boolean {
  let left = HALVES[0].length;
  return (chunk) => (left -= chunk.length) > 0;
}

const library: Player = (stage, { stopsEarly }) => {
  const { source, transform, destination, controller } = stage;
  let chunks = from(source.stream as AsyncIterable<Uint8Array>);
  if (transform) chunks = chunks.pipe(through(() => transform.stream as never));
  if (stopsEarly) {
    const wantsMore = firstHalf();
    chunks = chunks.pipe(
      transformWhile<Uint8Array, Uint8Array>((chunk, { emit }) =>
        emit(chunk).then(() => wantsMore(chunk))
      ),
    );
  }
  return () => chunks.pipe(pipeTo(destination.stream as never, controller));
};

const nodeReference: Player = (stage, { stopsEarly }) => {
  const { source, transform, destination, controller: { signal } } = stage;
  const wantsMore = firstHalf();
  async function* stop(chunks: AsyncIterable<Uint8Array>) {
    for await (const chunk of chunks) {
      yield chunk;
      if (!wantsMore(chunk)) return;
    }
  }
  const middle = [transform?.stream, stopsEarly && stop].filter(Boolean);
  const streams = [source.stream, ...middle, destination.stream];
  return () => pipeline(streams as never, { signal });
};

const webReference: Player = (stage, { stopsEarly }) => () => {
  const { source, transform, destination, controller: { signal } } = stage;
  const wantsMore = firstHalf();
  const stop = new TransformStream({
    transform(chunk, controller) {
      controller.enqueue(chunk);
      if (!wantsMore(chunk)) controller.terminate();
    },
  });
  let chunks = source.stream as ReadableStream;
  if (transform) chunks = chunks.pipeThrough(transform.stream as never);
  if (stopsEarly) chunks = chunks.pipeThrough(stop);
  return chunks.pipeTo(destination.stream as WritableStream, { signal });
};

function describe(error: unknown): string {
  const { name, code } = Object(error);
  if (name === "AbortError") return "aborted";
  return typeof code === "string" ? code : String(error);
}

async function until(isMet: () => boolean): Promise<void> {
  while (!isMet()) await setTimeout(1);
}

/** Lets ticks and loopback events that are under way arrive. */
async function turns(): Promise<void> {
  for (let turn = 0; turn < 5; turn++) await setImmediate();
}

async function play(test: Case, player: Player, outcome: Outcome) {
  using after = cleanups();
  const bench = { ...after, folder: mkdtempSync(join(root, "case-")) };
  const destination = await DESTINATIONS[test.destination](bench);
  const guard = (stream: unknown) =>
    (stream as NodeJS.EventEmitter | undefined)?.on?.("error", () => {});
  // Until a stream is handed over, its owner must listen for its errors.
  const isLate = test.when === "before";
  if (isLate) guard(destination.stream);
  const transform = await TRANSFORMS[test.transform!]?.(bench);
  if (isLate) guard(transform?.stream);
  const source = await SOURCES[test.source](bench);
  const controller = new AbortController();
  const stage = { source, transform, destination, controller };
  const start = player(stage, test);
  if (isLate) {
    test.act!(stage);
    await turns();
  }
  let result: string | undefined;
  const ending = start().then(() => "done", describe).then((it) => result = it);
  const isHalf = test.stopsEarly || test.when === "during";
  const sent = isLate ? [] : HALVES.slice(0, isHalf ? 1 : 2);
  const expected = Buffer.concat(sent);
  const hasArrived = () => destination.received().length >= expected.length;
  sent.forEach((chunk) => source.send(chunk));
  if (test.act && !isLate) {
    await until(() => result !== undefined || hasArrived());
    await turns();
    test.act(stage);
  } else if (!test.act && !test.stopsEarly) source.end();
  await ending;
  await turns();
  const states = {
    source: source.state(),
    transform: transform?.state(),
    destination: destination.state(),
  };
  // Until its bytes have arrived, the outcome stays "hangs".
  if (result === "done") await until(hasArrived);
  Object.assign(outcome, { result, bytes: "prefix", ...states });
  const received = destination.received();
  if (!received.equals(expected.subarray(0, received.length))) {
    outcome.bytes = "other";
  } else if (hasArrived()) outcome.bytes = "all";
}

const [side, ...wanted] = process.argv.slice(2);
const root = mkdtempSync(join(tmpdir(), "streams-"));
const outcomes: Record<string, Outcome> = {};
const playing: Promise<void>[] = [];
let current: Outcome;
for (const event of ["uncaughtException", "unhandledRejection"]) {
  process.on(event, (error) => current.uncaught ??= describe(error));
}
for (const test of CASES) {
  if (wanted.length > 0 && !wanted.includes(test.name)) continue;
  const reference = test.isWeb ? webReference : nodeReference;
  current = outcomes[test.name] = { result: "hangs" };
  playing.push(play(test, side === "library" ? library : reference, current));
  // A case that is slow goes on beside the next, so that a hang costs little.
  await Promise.race([playing.at(-1), setTimeout(4)]);
}
// To take a slow reference for one that hangs only asks less of the library.
const patience = side === "library" ? 50_000 : 500;
await Promise.race([Promise.all(playing), setTimeout(patience)]);
rmSync(root, { recursive: true });
process.stdout.write(JSON.stringify(outcomes), () => process.exit());
