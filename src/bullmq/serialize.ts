import { PlanError } from "../index.js";
import { describeError, isError, isPlainObject } from "../internal.js";
import { parse, stringify, stringifyThrown } from "../persist/codec.js";

const MAX_TEXT_LENGTH = 4000;

// Many tasks have no input, no needs or no result, and the codec would be a tenth of their cost.
const UNDEFINED_TEXT = "";
export const NO_RESULTS = "{}";

/**
 * A user's value as text for another process. `what` names it, to begin a sentence.
 *
 * @throws `invalid-save` if the codec cannot carry it, and `limit` if it is too large.
 */
export function serialize(
  value: unknown,
  what: string,
  maxPayload: number,
  write = stringify,
): string {
  if (value === undefined) return UNDEFINED_TEXT;
  let text: string;
  try {
    text = write(value);
  } catch (error) {
    const message = `${what} cannot pass between processes. ${describeError(error)}`;
    throw new PlanError("invalid-save", message);
  }
  const size = Buffer.byteLength(text);
  if (size <= maxPayload) return text;
  const problem = `at ${size} bytes it is over the \`maxPayload\` of ${maxPayload}`;
  throw new PlanError("limit", `${what} cannot pass between processes: ${problem}.`);
}

export function deserialize(text: string): unknown {
  if (text === UNDEFINED_TEXT) return undefined;
  return text === NO_RESULTS ? {} : parse(text);
}

/** A copy of an error with only its name, message, code and stack. */
function minimalCopyOf(error: Error): Error {
  const truncate = (text: unknown): string => String(text).slice(0, MAX_TEXT_LENGTH);
  const message = truncate(error.message);
  const copy = error instanceof PlanError ? new PlanError(error.code, message) : new Error(message);
  const { name, code, stack } = error as Error & { code?: unknown };
  const hasCode = typeof code === "string" || typeof code === "number";
  return Object.assign(copy, { name: truncate(name), stack: truncate(stack) }, hasCode && { code });
}

/** Like `serialize`, for what was thrown. It does not throw: a failure must always get through. */
export function serializeThrown(thrown: unknown, what: string, maxPayload: number): string {
  // Plain data arrives whole or is refused. An error or a `Response` arrives without its live parts.
  const write = isPlainObject(thrown) ? stringify : stringifyThrown;
  try {
    return serialize(thrown, what, maxPayload, write);
  } catch (problem) {
    try {
      return stringify(isError(thrown) ? minimalCopyOf(thrown) : problem);
    } catch {
      return stringify(problem);
    }
  }
}
