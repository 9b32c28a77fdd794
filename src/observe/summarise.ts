import { isError, tagOf } from "../internal.js";
import { truncate } from "./text.js";

const MAX_CHARACTERS = 2000;
const MAX_ENTRIES = 100;
const MAX_DEPTH = 12;
/** Bounds the whole walk: a value that shares its parts is far larger as a tree. */
const MAX_VALUES = 2000;

/** An error's own enumerable properties leave out all that matters. */
const ERROR_KEYS = ["name", "message", "code", "cause", "errors", "stack"];

interface Traversal {
  readonly ancestors: object[];
  budget: number;
}

type Fields = Record<string, unknown>;

/** A few words for an object whose properties are of no use, or too many. */
function labelOf(value: object): string | undefined {
  const kind = tagOf(value);
  const { byteLength, size, name, nodeType, nodeName, id } = value as Fields;
  if (ArrayBuffer.isView(value) || kind.endsWith("ArrayBuffer")) {
    return `[${kind}, ${byteLength} bytes]`;
  }
  if (kind === "Blob") return `[Blob, ${size} bytes]`;
  if (kind === "File") return `[File ${name}, ${size} bytes]`;
  if (kind === "RegExp") return String(value);
  if (kind === "Object" || kind === "Array") return undefined;
  if (typeof nodeType === "number" && typeof nodeName === "string") {
    return `[DOM ${nodeName.toLowerCase()}${id && typeof id === "string" ? `#${id}` : ""}]`;
  }
  return /^(Promise|Window|global|Weak\w+|\w*Generator)$/.test(kind) ? `[${kind}]` : undefined;
}

function visitItems(items: Iterable<unknown>, count: number, traversal: Traversal): unknown[] {
  const shown: unknown[] = [];
  for (const item of items) {
    if (shown.length === MAX_ENTRIES || traversal.budget <= 0) break;
    shown.push(visit(() => item, traversal) ?? null);
  }
  return shown.length < count ? [...shown, `… ${count - shown.length} more`] : shown;
}

function visitFields(value: object, keys: readonly string[], traversal: Traversal): Fields {
  const shown: [string, unknown][] = [];
  for (const key of keys) {
    if (shown.length === MAX_ENTRIES || traversal.budget <= 0) break;
    shown.push([truncate(key, MAX_CHARACTERS), visit(() => (value as Fields)[key], traversal)]);
  }
  if (shown.length < keys.length) shown.push(["…", `${keys.length - shown.length} more`]);
  return Object.fromEntries(shown.filter(([, field]) => field !== undefined));
}

function visitObject(value: object, traversal: Traversal): unknown {
  if (Array.isArray(value)) return visitItems(value, value.length, traversal);
  if (isError(value)) {
    return visitFields(value, [...new Set([...ERROR_KEYS, ...Object.keys(value)])], traversal);
  }
  const kind = tagOf(value);
  if (kind === "Map" || kind === "Set") {
    const collection = value as Set<unknown>;
    return { [kind]: visitItems(collection, collection.size, traversal) };
  }
  const { toJSON } = value as Fields;
  const plain: unknown = typeof toJSON === "function" ? toJSON.call(value) : value;
  return plain === value
    ? visitFields(value, Object.keys(value), traversal)
    : visit(() => plain, traversal);
}

function visitValue(value: unknown, traversal: Traversal): unknown {
  if (typeof value === "string") return truncate(value, MAX_CHARACTERS);
  if (typeof value === "bigint") return truncate(`${value}n`, MAX_CHARACTERS);
  if (typeof value === "symbol") return String(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "function") return `[function${value.name && ` ${value.name}`}]`;
  if (typeof value !== "object" || value === null) return value;
  const label = labelOf(value);
  if (label) return truncate(label, MAX_CHARACTERS);
  if (traversal.ancestors.includes(value)) return "[Circular]";
  if (traversal.ancestors.length === MAX_DEPTH) return `[${tagOf(value)}]`;
  traversal.ancestors.push(value);
  try {
    return visitObject(value, traversal);
  } finally {
    traversal.ancestors.pop();
  }
}

/** Takes a function, since the read itself may run a getter or a proxy that throws. */
function visit(read: () => unknown, traversal: Traversal): unknown {
  traversal.budget--;
  try {
    return visitValue(read(), traversal);
  } catch {
    return "[unreadable]";
  }
}

/** A copy of any value as JSON data of bounded size. It never throws. */
export const summarise = (value: unknown): unknown =>
  visit(() => value, { ancestors: [], budget: MAX_VALUES });

/** What was thrown, as one line. */
export function summariseError(error: unknown): string {
  const summary = summarise(error);
  if (typeof summary === "string") return summary;
  const { name, message } = (summary ?? {}) as Fields;
  if (typeof name === "string" && typeof message === "string") return `${name}: ${message}`;
  return truncate(JSON.stringify(summary) ?? "undefined", MAX_CHARACTERS);
}
