/**
 * Each question about a file is answered once, which keeps the rules linear.
 * One answer may need another, as along a chain of thousands of functions, so
 * the open questions are kept in a list and not only on the call stack.
 */

/** How many questions may be open on the call stack. */
const MAX_DEPTH = 50;
const TOO_DEEP = Symbol();

/** Works out the answer to each open question. The innermost is last. */
const open: (() => void)[] = [];
let depth = 0;

/**
 * Remembers the results of `compute`, which must have no side effect, as it may
 * be interrupted and run again. If an answer needs itself, it gets `inCircle`,
 * or what `compute` has passed to `assume`.
 */
export function cached<K extends object, V>(
  compute: (key: K, assume: (value: V) => void) => V,
  inCircle?: V,
): (key: K) => V {
  const answers = new WeakMap<K, V | undefined>();
  return (key) => {
    if (!answers.has(key)) {
      const set = (value: V | undefined): void => void answers.set(key, value);
      set(inCircle);
      open.push(() => set(compute(key, set)));
      if (depth === 0) answerAll();
      else answerInnermost();
    }
    return answers.get(key) as V;
  };
}

function answerInnermost(): void {
  if (++depth > MAX_DEPTH) throw TOO_DEEP;
  open.at(-1)!();
  open.pop();
  depth--;
}

function answerAll(): void {
  while (open.length > 0) {
    try {
      answerInnermost();
    } catch (error) {
      depth = 0;
      if (error === TOO_DEEP) continue;
      open.length = 0;
      throw error;
    }
  }
}

/** The items by their key. Those with no key are left out. */
export function groupBy<T, K>(
  items: Iterable<T>,
  keyFor: (item: T) => K | undefined,
): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyFor(item);
    if (key === undefined) continue;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return groups;
}
