import { describeValue, isError, quote } from "../../internal.js";

function textOf(reason: unknown): string {
  try {
    return String(reason);
  } catch {
    return describeValue(reason);
  }
}

/** What a task threw or was rejected with, as an `Error`. */
export function toError(name: string, reason: unknown): Error {
  if (isError(reason)) return reason;
  if (reason === undefined) return new Error(`Task ${quote(name)} was rejected.`);
  // An object's text seldom says all that it holds.
  return new Error(textOf(reason), typeof reason === "object" && reason ? { cause: reason } : {});
}
