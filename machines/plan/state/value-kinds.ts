// `instanceof` fails for a value from another realm, such as a frame, or Node's own modules under
// Jest.

/** The built-in kind of a value, such as `Object`, `Error` or `GeneratorFunction`. */
export const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

export const isError = (value: unknown): value is Error =>
  value instanceof Error || tagOf(value) === "Error" || tagOf(value) === "DOMException";

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === "function";

/** Whether it is an object literal, or an object with no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (tagOf(value) !== "Object") return false;
  const prototype = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

/** Calling a generator function runs no line of it. */
export const isGenerator = (value: unknown): boolean =>
  typeof value === "function" && tagOf(value).endsWith("GeneratorFunction");
