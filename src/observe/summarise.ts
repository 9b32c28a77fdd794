import { shorten } from "./text.js";

const MOST_CHARACTERS = 2000;
const MOST_ENTRIES = 100;
const MOST_LEVELS = 12;
/** Bounds the whole walk: a value that shares its parts is far larger as a tree. */
const MOST_VALUES = 2000;

/** An error's own enumerable properties leave out all that matters. */
const ERROR_KEYS = ["name", "message", "code", "cause", "errors", "stack"];

interface Walk {
  readonly ancestors: object[];
  left: number;
}

type Fields = Record<string, unknown>;

/** Unlike `instanceof`, it holds for values of other realms. */
const kindOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

const isError = (value: object): boolean => value instanceof Error || kindOf(value) === "Error";

/** A few words for an object whose properties are of no use, or too many. */
function labelOf(value: object): string | undefined {
  const kind = kindOf(value);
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

function visitItems(items: Iterable<unknown>, count: number, walk: Walk): unknown[] {
  const shown: unknown[] = [];
  for (const item of items) {
    if (shown.length === MOST_ENTRIES || walk.left <= 0) break;
    shown.push(visit(() => item, walk) ?? null);
  }
  return shown.length < count ? [...shown, `… ${count - shown.length} more`] : shown;
}

function visitFields(value: object, keys: readonly string[], walk: Walk): Fields {
  const shown: [string, unknown][] = [];
  for (const key of keys) {
    if (shown.length === MOST_ENTRIES || walk.left <= 0) break;
    shown.push([shorten(key, MOST_CHARACTERS), visit(() => (value as Fields)[key], walk)]);
  }
  if (shown.length < keys.length) shown.push(["…", `${keys.length - shown.length} more`]);
  return Object.fromEntries(shown.filter(([, field]) => field !== undefined));
}

function visitObject(value: object, walk: Walk): unknown {
  if (Array.isArray(value)) return visitItems(value, value.length, walk);
  if (isError(value)) {
    return visitFields(value, [...new Set([...ERROR_KEYS, ...Object.keys(value)])], walk);
  }
  const kind = kindOf(value);
  if (kind === "Map" || kind === "Set") {
    const collection = value as Set<unknown>;
    return { [kind]: visitItems(collection, collection.size, walk) };
  }
  const { toJSON } = value as Fields;
  const plain: unknown = typeof toJSON === "function" ? toJSON.call(value) : value;
  return plain === value ? visitFields(value, Object.keys(value), walk) : visit(() => plain, walk);
}

function visitValue(value: unknown, walk: Walk): unknown {
  if (typeof value === "string") return shorten(value, MOST_CHARACTERS);
  if (typeof value === "bigint") return shorten(`${value}n`, MOST_CHARACTERS);
  if (typeof value === "symbol") return String(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "function") return `[function${value.name && ` ${value.name}`}]`;
  if (typeof value !== "object" || value === null) return value;
  const label = labelOf(value);
  if (label) return shorten(label, MOST_CHARACTERS);
  if (walk.ancestors.includes(value)) return "[Circular]";
  if (walk.ancestors.length === MOST_LEVELS) return `[${kindOf(value)}]`;
  walk.ancestors.push(value);
  try {
    return visitObject(value, walk);
  } finally {
    walk.ancestors.pop();
  }
}

/** Takes a function, since the read itself may run a getter or a proxy that throws. */
function visit(read: () => unknown, walk: Walk): unknown {
  walk.left--;
  try {
    return visitValue(read(), walk);
  } catch {
    return "[unreadable]";
  }
}

/** A copy of any value as JSON data of bounded size. It never throws. */
export const summarise = (value: unknown): unknown =>
  visit(() => value, { ancestors: [], left: MOST_VALUES });

/** What was thrown, in a line's worth of words. */
export function summariseError(error: unknown): string {
  const summary = summarise(error);
  if (typeof summary === "string") return summary;
  const { name, message } = (summary ?? {}) as Fields;
  if (typeof name === "string" && typeof message === "string") return `${name}: ${message}`;
  return shorten(JSON.stringify(summary) ?? "undefined", MOST_CHARACTERS);
}
