import { PlanError } from "../index.js";
import { describeError } from "../internal.js";
import { parse, stringify } from "../persist/index.js";

const LONGEST_TEXT = 4000;

// Many tasks have no input, no needs or no result, and the codec would be a tenth of their cost.
const NOTHING = "";
export const NO_RESULTS = "{}";

/**
 * A user's value as text for another process. `what` names it, to begin a sentence.
 *
 * @throws `invalid-save` if the codec cannot carry it, and `limit` if it is too large.
 */
export function pack(value: unknown, what: string, maxPayload: number): string {
  if (value === undefined) return NOTHING;
  let text: string;
  try {
    text = stringify(value);
  } catch (error) {
    const message = `${what} cannot pass between processes. ${describeError(error)}`;
    throw new PlanError("invalid-save", message);
  }
  const size = Buffer.byteLength(text);
  if (size <= maxPayload) return text;
  const problem = `at ${size} bytes it is over the \`maxPayload\` of ${maxPayload}`;
  throw new PlanError("limit", `${what} cannot pass between processes: ${problem}.`);
}

export function unpack(text: string): unknown {
  if (text === NOTHING) return undefined;
  return text === NO_RESULTS ? {} : parse(text);
}

/** An error with only what says which it is. */
function essenceOf(error: Error): Error {
  const cut = (text: unknown): string => String(text).slice(0, LONGEST_TEXT);
  const message = cut(error.message);
  const essence =
    error instanceof PlanError ? new PlanError(error.code, message) : new Error(message);
  const { name, code, stack } = error as Error & { code?: unknown };
  const hasCode = typeof code === "string" || typeof code === "number";
  return Object.assign(essence, { name: cut(name), stack: cut(stack) }, hasCode && { code });
}

/** Like `pack`, for what was thrown. It does not throw: a failure must always get through. */
export function packThrown(thrown: unknown, what: string, maxPayload: number): string {
  try {
    return pack(thrown, what, maxPayload);
  } catch (refusal) {
    try {
      return stringify(thrown instanceof Error ? essenceOf(thrown) : refusal);
    } catch {
      return stringify(refusal);
    }
  }
}
