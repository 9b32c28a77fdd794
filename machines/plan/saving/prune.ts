import { setKey } from "../state/structures/record.js";
import { isError, isPlainObject, tagOf } from "../state/value-kinds.js";
import { describeError, describeValue } from "../state/wording.js";

const MAX_DEPTH = 8;

/** Stands for a value that is left out. */
const DROPPED = Symbol();

function pruned(value: unknown, path: unknown[]): unknown {
  if (["function", "symbol", "bigint"].includes(typeof value)) return DROPPED;
  if (typeof value !== "object" || value === null || tagOf(value) === "Date") return value;
  const isKnown = isError(value) || isPlainObject(value) || Array.isArray(value);
  if (!isKnown || path.includes(value) || path.length > MAX_DEPTH) return DROPPED;
  const keys = Object.keys(value);
  if (isError(value) && "cause" in value && !keys.includes("cause")) keys.push("cause");
  const copy = isError(value) ? errorLike(value) : Array.isArray(value) ? [] : {};
  const leftOut: string[] = [];
  let isWhole = isError(value) || Object.getOwnPropertySymbols(value).length === 0;
  for (const key of keys) {
    const field: unknown = Reflect.get(value, key);
    const kept = pruned(field, [...path, value]);
    if (kept !== DROPPED) setKey(copy as Record<string, unknown>, key, kept);
    else leftOut.push(key);
    isWhole &&= Object.is(kept, field);
  }
  if (isError(copy) && leftOut.length > 0) Object.assign(copy, { leftOut });
  return isWhole ? value : copy;
}

function errorLike({ name, message, stack }: Error): Error {
  const hidden = (value: unknown): PropertyDescriptor => ({
    value,
    writable: true,
    configurable: true,
  });
  return Object.defineProperties(new Error(message), { name: hidden(name), stack: hidden(stack) });
}

/**
 * What was thrown, without the parts that JSON or a structured clone would fail on, such as an HTTP
 * client's socket. An error lists those as `leftOut`. A failure must never keep a run from being
 * saved.
 */
export function pruneThrown(thrown: unknown): unknown {
  try {
    const kept = pruned(thrown, []);
    return kept === DROPPED ? describeValue(thrown) : kept;
  } catch {
    return describeError(thrown);
  }
}
