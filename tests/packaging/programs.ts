/** The programs whose bundles the manual gives sizes for. */

export const SMALLEST = {
  name: "flow, filter, map and collect",
  ours: `
    import { filter, flow, map } from "@coldflow/flow";

    await flow(async ({ emit }) => {
      for (let n = 0; n < 10; n++) await emit(n);
    }).pipe(filter((n) => n % 2 === 0), map((n) => n * n)).collect(console.log);
  `,
  rxjs: `
    import { filter, map, Observable } from "rxjs";

    await new Observable((subscriber) => {
      for (let n = 0; n < 10; n++) subscriber.next(n);
      subscriber.complete();
    }).pipe(filter((n) => n % 2 === 0), map((n) => n * n)).forEach(console.log);
  `,
};

export const SEARCH = {
  name: "A type-ahead search",
  ours: `
    import {
      debounce, distinctUntilChanged, fromEvent, map, mapLatest,
    } from "@coldflow/flow";

    const input = document.querySelector("input");
    fromEvent(input, "input").pipe(
      map(() => input.value),
      debounce(300),
      distinctUntilChanged(),
      mapLatest(async (query, { signal }) => {
        const url = "/search?q=" + encodeURIComponent(query);
        return (await fetch(url, { signal })).json();
      }),
    ).collect(console.log);
  `,
  rxjs: `
    import {
      debounceTime, distinctUntilChanged, fromEvent, map, switchMap,
    } from "rxjs";
    import { fromFetch } from "rxjs/fetch";

    const input = document.querySelector("input");
    fromEvent(input, "input").pipe(
      map(() => input.value),
      debounceTime(300),
      distinctUntilChanged(),
      switchMap((query) => {
        const url = "/search?q=" + encodeURIComponent(query);
        return fromFetch(url, { selector: (response) => response.json() });
      }),
    ).subscribe(console.log);
  `,
};

export const STATE = {
  name: "One state flow",
  ours: `
    import { MutableStateFlow } from "@coldflow/flow";

    const count = new MutableStateFlow(0);
    count.collect(console.log);
    addEventListener("click", () => count.value++);
  `,
  rxjs: `
    import { BehaviorSubject } from "rxjs";

    const count = new BehaviorSubject(0);
    count.subscribe(console.log);
    addEventListener("click", () => count.next(count.value + 1));
  `,
};
