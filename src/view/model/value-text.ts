import { clip, count, nameText } from "./wording.js";

const LIMITS = { depth: 4, entries: 50, values: 400, string: 500, text: 10_000, line: 34 };

interface Walk {
  /** The objects that enclose the present one. */
  path: object[];
  /** How many more values may be written. */
  budget: number;
}

function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";
}

/** Writes the first entries of a collection, and counts the rest. */
function entriesOf<T>(
  items: Iterable<T>,
  size: number,
  walk: Walk,
  each: (item: T) => string,
): string[] {
  const lines: string[] = [];
  for (const item of items) {
    if (lines.length >= LIMITS.entries || walk.budget <= 0) break;
    lines.push(each(item));
  }
  return size > lines.length ? [...lines, `… ${count(size - lines.length)} more`] : lines;
}

function enclose(open: string, lines: string[], close: string): string {
  const line = lines.join(", ");
  const pad = close === "}" && line ? " " : "";
  if (line.length <= LIMITS.line && !line.includes("\n")) return open + pad + line + pad + close;
  return `${open}\n  ${lines.join(",\n").replaceAll("\n", "\n  ")}\n${close}`;
}

/** A getter is not called: looking at a value must not change it. */
function writeProperty(owner: object, key: PropertyKey, walk: Walk): string {
  const property = Object.getOwnPropertyDescriptor(owner, key);
  return property?.get ? "[getter]" : write(property?.value, walk);
}

function writeFields(owner: object, keys: string[], walk: Walk): string[] {
  return entriesOf(keys, keys.length, walk, (key) => {
    const label = /^[\w$]+$/.test(key) ? nameText(key) : `"${nameText(key)}"`;
    return `${label}: ${writeProperty(owner, key, walk)}`;
  });
}

function writeError(error: Error, walk: Walk): string {
  const hidden = ["errors", "cause"].filter((key) => Object.hasOwn(error, key));
  const keys = [...new Set([...Object.keys(error), ...hidden])].filter(
    (key) => !["name", "message", "stack"].includes(key),
  );
  const head = clip(Error.prototype.toString.call(error), LIMITS.text / 4);
  return [head, ...writeFields(error, keys, walk)].join("\n");
}

function writeObject(value: object, walk: Walk): string {
  if (value instanceof Date) return Number.isNaN(+value) ? "Invalid Date" : value.toISOString();
  if (value instanceof RegExp || value instanceof URL) return clip(String(value), LIMITS.string);
  const kind = nameText(String(Object.getPrototypeOf(value)?.constructor?.name || "Object"));
  if (walk.path.length > LIMITS.depth) return `[${kind}]`;
  if (isError(value)) return writeError(value, walk);
  if (value instanceof Blob) return `${kind}(${count(value.size)} bytes)`;
  if (value instanceof ArrayBuffer || value instanceof DataView) {
    return `${kind}(${count(value.byteLength)} bytes)`;
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as unknown[];
    const lines = entriesOf(list.keys(), list.length, walk, (at) => writeProperty(list, at, walk));
    return enclose(Array.isArray(value) ? "[" : `${kind} [`, lines, "]");
  }
  if (value instanceof Map) {
    const pair = ([key, item]: unknown[]): string => `${write(key, walk)} => ${write(item, walk)}`;
    return enclose(`${kind} {`, entriesOf(value, value.size, walk, pair), "}");
  }
  if (value instanceof Set) {
    const lines = entriesOf(value, value.size, walk, (item) => write(item, walk));
    return enclose(`${kind} {`, lines, "}");
  }
  const open = kind === "Object" ? "{" : `${kind} {`;
  return enclose(open, writeFields(value, Object.keys(value), walk), "}");
}

function write(value: unknown, walk: Walk): string {
  walk.budget--;
  try {
    if (typeof value === "string") return `"${clip(value, LIMITS.string)}"`;
    if (typeof value === "bigint") return clip(`${value}n`, LIMITS.string);
    if (typeof value === "function") return `[function ${nameText(value.name) || "(anonymous)"}]`;
    if (typeof value !== "object" || value === null) return clip(String(value), LIMITS.string);
    if (walk.path.includes(value)) return "[circular]";
    walk.path.push(value);
    try {
      return writeObject(value, walk);
    } finally {
      walk.path.pop();
    }
  } catch {
    return "[unreadable]";
  }
}

/** Any value as text of bounded length. It never throws, and says where it cuts. */
export function valueText(value: unknown): string {
  if (typeof value === "string") return `"${clip(value, LIMITS.text)}"`;
  return clip(write(value, { path: [], budget: LIMITS.values }), LIMITS.text);
}

export function stackText(thrown: unknown): string | undefined {
  try {
    return isError(thrown) && thrown.stack ? clip(thrown.stack, LIMITS.text) : undefined;
  } catch {
    return undefined;
  }
}
