/// <reference lib="dom" />
/** The page's script: key presses in, a state out. */
import {
  catchError,
  createScope,
  debounce,
  distinctUntilChanged,
  flatMapLatest,
  type Flow,
  flowOf,
  from,
  fromEvent,
  map,
  onStart,
  retry,
  stateIn,
} from "@coldflow/flow";

interface View {
  readonly status: string;
  readonly results: readonly string[];
}

const notice = (status: string): View => ({ status, results: [] });
const IDLE = notice("Type to search.");

/** Cancelling this flow aborts its request, or its wait before a retry. */
function search(query: string): Flow<View> {
  return from(async ({ signal }): Promise<string[]> => {
    const url = `search?${new URLSearchParams({ q: query })}`;
    const response = await fetch(url, { signal });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return await response.json();
  }).pipe(
    retry(2, { backoff: { initial: 200 } }),
    map((results): View => ({
      status: `${results.length} found for “${query}”`,
      results,
    })),
    onStart(({ emit }) => emit(notice(`Searching for “${query}”…`))),
    catchError((error, { emit }) =>
      emit(notice(`The search failed: ${(error as Error).message}`))
    ),
  );
}

function render({ status, results }: View): void {
  document.querySelector("#status")!.textContent = status;
  document.querySelector("#results")!.replaceChildren(
    ...results.map((textContent) =>
      Object.assign(document.createElement("li"), { textContent })
    ),
  );
}

const input = document.querySelector("input")!;

const view = fromEvent(input, "input").pipe(
  map(() => input.value.trim()),
  debounce(200),
  distinctUntilChanged(),
  flatMapLatest((query) => query === "" ? flowOf(IDLE) : search(query)),
  stateIn(createScope(), { started: "eagerly", initial: IDLE }),
);

view.subscribe(render);
