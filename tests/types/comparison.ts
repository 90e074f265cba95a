/** The row "Errors are typed" of the README's comparison. */
import { Stream } from "effect";
import * as rx from "rxjs";
import { catchError, flow } from "@coldflow/flow";

Stream.fail(new RangeError()).pipe(
  Stream.mapError((error) => {
    // @ts-expect-error: Effect knows that it is a RangeError.
    error satisfies string;
    return error satisfies RangeError;
  }),
);

rx.throwError(() => new RangeError()).subscribe({
  error: (error) => error satisfies string, // RxJS says `any`
});

flow<number>(() => Promise.reject(new RangeError())).pipe(
  // @ts-expect-error: it is `unknown`, as a generator's or a stream's is.
  catchError((error) => error satisfies RangeError),
);
