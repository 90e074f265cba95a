/** Describes a bad argument without running any of its code. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  return value && typeof value === "object" ? "an object" : String(value);
}

/** Throws the error for an argument of the function `name`. */
export function badArgument(
  name: string,
  argument: string,
  expected: string,
  value: unknown,
  Kind: new (message: string) => Error = TypeError,
): never {
  throw new Kind(
    `Cannot ${name}: ${argument} must be ${expected}, received ${show(value)}`,
  );
}

export function checkFunction(
  name: string,
  argument: string,
  value: unknown,
): void {
  if (typeof value !== "function") {
    badArgument(name, argument, "a function", value);
  }
}

export function checkOptionalFunction(
  name: string,
  argument: string,
  value: unknown,
): void {
  if (value !== undefined) checkFunction(name, argument, value);
}

/** Accepts an options bag, or none. */
export function checkOptions(name: string, options: unknown): void {
  if (options !== undefined && (typeof options !== "object" || !options)) {
    badArgument(name, "options", "an object", options);
  }
}

export function checkBoolean(
  name: string,
  argument: string,
  value: unknown,
): void {
  if (typeof value !== "boolean") {
    badArgument(name, argument, "a boolean", value);
  }
}

export function checkNumber(
  name: string,
  argument: string,
  value: unknown,
  expected: string,
  accepts: (value: number) => boolean,
): void {
  if (typeof value !== "number") badArgument(name, argument, expected, value);
  if (!accepts(value)) badArgument(name, argument, expected, value, RangeError);
}

/** Accepts 0, 1, 2, … and `Infinity`. */
export function checkCount(
  name: string,
  argument: string,
  value: unknown,
): void {
  checkNumber(
    name,
    argument,
    value,
    "a non-negative integer",
    (n) => n >= 0 && Math.floor(n) === n,
  );
}

/** Accepts 1, 2, 3, … and `Infinity`. */
export function checkLimit(
  name: string,
  argument: string,
  value: unknown,
): void {
  checkNumber(
    name,
    argument,
    value,
    "a positive integer",
    (n) => n > 0 && Math.floor(n) === n,
  );
}

/** Accepts 1, 2, 3, … */
export function checkSize(
  name: string,
  argument: string,
  value: unknown,
): void {
  checkNumber(
    name,
    argument,
    value,
    "a positive integer",
    (n) => n > 0 && Number.isInteger(n),
  );
}

/** Accepts the milliseconds of one wait. A negative one is already due. */
export function checkDelay(
  name: string,
  argument: string,
  value: unknown,
): void {
  checkNumber(name, argument, value, "a number", (n) => !Number.isNaN(n));
}

/** Accepts milliseconds from 0 to `Infinity`. */
export function checkNonNegative(
  name: string,
  argument: string,
  value: unknown,
): void {
  checkNumber(name, argument, value, "a non-negative number", (n) => n >= 0);
}

/** Accepts milliseconds above 0, up to `Infinity`. */
export function checkPositive(
  name: string,
  argument: string,
  value: unknown,
): void {
  checkNumber(name, argument, value, "a positive number", (n) => n > 0);
}

export function checkChoice(
  name: string,
  argument: string,
  value: unknown,
  choices: readonly string[],
): void {
  if (choices.includes(value as string)) return;
  const Kind = typeof value === "string" ? RangeError : TypeError;
  badArgument(name, argument, choices.map(show).join(" or "), value, Kind);
}
