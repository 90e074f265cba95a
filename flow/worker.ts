/**
 * The entry point `./worker`, for programs that import it by this path.
 *
 * @module
 */
export * from "../workers/mod.ts";
