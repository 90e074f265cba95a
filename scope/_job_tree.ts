import { listValues } from "../_core/list.ts";
import { formatStageName } from "../_core/stage.ts";
import { noop } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { type CancelListener, Token } from "../_core/token.ts";
import { Coroutine } from "./_coroutine.ts";

/**
 * Deeper levels show their depth as a number. Indenting them all would make the
 * text grow with the square of the depth.
 */
const MAX_INDENT = 32;

/** `dumpJobs` for a task. */
export function describeJobTree(root: Task): string {
  const lines: string[] = [];
  const pending = [{ task: root, depth: 0 }];
  for (let next; (next = pending.pop());) {
    const { task, depth } = next;
    const { waits, calls, parts } = inspect(task, titleOf);
    const indent = "  ".repeat(Math.min(depth, MAX_INDENT));
    const level = depth > MAX_INDENT ? `[${depth}] ` : "";
    const state = describe(task, waits, parts.length + calls.size > 0);
    lines.push(`${indent}${level}${titleOf(task)}${state}`);
    for (const [stage, count] of calls) {
      lines.push(
        `${indent}  ${stage}: ${count} ${
          count === 1 ? "call" : "calls"
        } running`,
      );
    }
    for (const part of parts.reverse()) {
      pending.push({ task: part, depth: depth + 1 });
    }
  }
  return lines.join("\n");
}

/**
 * A stage's task has no title, because it is shown as part of its collection.
 */
function titleOf(task: Task): string | undefined {
  return task instanceof Coroutine ? task.title : task.name;
}

/** Describes everything that work under `root` waits for, at any depth. */
export function waitsUnder(root: Task): string[] {
  return [...inspect(root, noop).waits.keys()];
}

/**
 * Counts the waits and the running callbacks under `task`, except under the tasks that are listed
 * separately. Those are returned in `parts`.
 */
function inspect(
  task: Task,
  isListed: (task: Task) => unknown,
): { waits: Counts; calls: Counts; parts: Task[] } {
  const waits: Counts = new Map();
  const calls: Counts = new Map();
  const parts: Task[] = [];
  const pending: CancelListener[] = [task];
  for (let next; (next = pending.pop());) {
    if (next !== task && next instanceof Task && isListed(next)) {
      parts.push(next);
      continue;
    }
    const { waitingFor }: CancelListener = next;
    if (waitingFor) add(waits, waitingFor, 1);
    if (next instanceof Task) {
      const block = formatStageName(next.blockRunner?.runningStage ?? "flow");
      // A source runs for as long as its collection, so a bare "flow" says nothing.
      if (block !== "flow") add(calls, block, 1);
      for (const { name, count } of next.runningCalls?.entries ?? []) {
        if (count > 0) add(calls, name, count);
      }
    }
    if (next instanceof Token) {
      for (const below of listenersOf(next).reverse()) pending.push(below);
    }
  }
  return { waits, calls, parts };
}

type Counts = Map<string, number>;

function add(counts: Counts, key: string, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

function listenersOf({ listeners }: Token): CancelListener[] {
  return listeners ? listValues(listeners) : [];
}

function describe(
  task: Task,
  waits: Map<string, number>,
  hasParts: boolean,
): string {
  if (task instanceof Coroutine && task.ended) return " (ended)";
  const state = task.cancelled ? " (cancelling)" : "";
  if (waits.size > 0) {
    const all = [...waits].map(([what, n]) =>
      n > 1 ? `${what} (${n} times)` : what
    );
    return `${state}: waits for ${all.join(", ")}`;
  }
  if (hasParts || isIdle(task)) return state;
  return `${state}: ${
    task.cancelled
      ? "is cleaning up, or ignores its signal"
      : "runs, or waits outside the library or without its context"
  }`;
}

/** Only a `createScope` can be open with nothing running in it. */
function isIdle(task: Task): boolean {
  const waiting = task instanceof Coroutine && task.whenIdle(noop);
  if (waiting) waiting.unlink();
  return waiting === undefined;
}
