/** What the rules may know of one function. */

/** The types of a callback's parameters. `""` is a value of the user's. */
export type Params = readonly string[];

export interface Signature {
  /**
   * Its callbacks, by their place: `"0"` is the first argument, `"1.key"` an
   * option in the second, and `"0.*"` each item or property of the first.
   */
  readonly callbacks?: Readonly<Record<string, Params>>;
  /** The position of its `{ signal }`, if it waits. */
  readonly options?: number;
  /** The type of its result, or of the property. */
  readonly gives?: string;
  /** It is a property, and not a method. */
  readonly isProperty?: true;
  /** For a step of `pipe`, the type of the result of that `pipe`. */
  readonly pipes?: string;
  /**
   * What is special about the context of its callbacks.
   * - `deadline`: it aborts at a timeout or when a race is lost.
   * - `latest`: it aborts when a newer value arrives.
   * - `job`: it belongs to a new job.
   * - `cleanup`: it may have aborted already.
   * - `test`: it aborts only when the test has failed.
   */
  readonly context?: "deadline" | "latest" | "job" | "cleanup" | "test";
  /** The context of its callbacks can abort while the code around it goes on. */
  readonly abortsAlone?: true;
  /** It is the platform's function, and not the library's. */
  readonly isPlatform?: true;
  /** A string in the place of its options is their `encoding`. */
  readonly takesEncoding?: true;
  /** Its options follow any number of arguments, and `options` is the least. */
  readonly isVariadic?: true;
  /** If it is aborted, it leaves its output half written. */
  readonly abortLosesData?: true;
  /** Its wait ends when the job that it belongs to is cancelled. */
  readonly endsWithJob?: true;
  /** It does nothing with the value that its callback returns. */
  readonly ignoresResult?: true;
  /** It resolves to the value that its callback returns, and has no other use for it. */
  readonly passesResult?: true;
}
