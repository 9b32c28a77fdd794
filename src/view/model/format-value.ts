import { formatCount } from "../../observe/format.js";
import { formatName, truncateText } from "./format.js";

const LIMITS = { depth: 4, entries: 50, values: 400, string: 500, text: 10_000, line: 34 };

interface Traversal {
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
  traversal: Traversal,
  each: (item: T) => string,
): string[] {
  const lines: string[] = [];
  for (const item of items) {
    if (lines.length >= LIMITS.entries || traversal.budget <= 0) break;
    lines.push(each(item));
  }
  return size > lines.length ? [...lines, `… ${formatCount(size - lines.length)} more`] : lines;
}

function enclose(open: string, lines: string[], close: string): string {
  const line = lines.join(", ");
  const pad = close === "}" && line ? " " : "";
  if (line.length <= LIMITS.line && !line.includes("\n")) return open + pad + line + pad + close;
  return `${open}\n  ${lines.join(",\n").replaceAll("\n", "\n  ")}\n${close}`;
}

/** A getter is not called: looking at a value must not change it. */
function writeProperty(owner: object, key: PropertyKey, traversal: Traversal): string {
  const property = Object.getOwnPropertyDescriptor(owner, key);
  return property?.get ? "[getter]" : write(property?.value, traversal);
}

function writeFields(owner: object, keys: string[], traversal: Traversal): string[] {
  return entriesOf(keys, keys.length, traversal, (key) => {
    const label = /^[\w$]+$/.test(key) ? formatName(key) : `"${formatName(key)}"`;
    return `${label}: ${writeProperty(owner, key, traversal)}`;
  });
}

function writeError(error: Error, traversal: Traversal): string {
  const hidden = ["errors", "cause"].filter((key) => Object.hasOwn(error, key));
  const keys = [...new Set([...Object.keys(error), ...hidden])].filter(
    (key) => !["name", "message", "stack"].includes(key),
  );
  const head = truncateText(Error.prototype.toString.call(error), LIMITS.text / 4);
  return [head, ...writeFields(error, keys, traversal)].join("\n");
}

function writeObject(value: object, traversal: Traversal): string {
  if (value instanceof Date) return Number.isNaN(+value) ? "Invalid Date" : value.toISOString();
  if (value instanceof RegExp || value instanceof URL)
    return truncateText(String(value), LIMITS.string);
  const kind = formatName(String(Object.getPrototypeOf(value)?.constructor?.name || "Object"));
  if (traversal.path.length > LIMITS.depth) return `[${kind}]`;
  if (isError(value)) return writeError(value, traversal);
  if (value instanceof Blob) return `${kind}(${formatCount(value.size)} bytes)`;
  if (value instanceof ArrayBuffer || value instanceof DataView) {
    return `${kind}(${formatCount(value.byteLength)} bytes)`;
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as unknown[];
    const lines = entriesOf(list.keys(), list.length, traversal, (at) =>
      writeProperty(list, at, traversal),
    );
    return enclose(Array.isArray(value) ? "[" : `${kind} [`, lines, "]");
  }
  if (value instanceof Map) {
    const pair = ([key, item]: unknown[]): string =>
      `${write(key, traversal)} => ${write(item, traversal)}`;
    return enclose(`${kind} {`, entriesOf(value, value.size, traversal, pair), "}");
  }
  if (value instanceof Set) {
    const lines = entriesOf(value, value.size, traversal, (item) => write(item, traversal));
    return enclose(`${kind} {`, lines, "}");
  }
  const open = kind === "Object" ? "{" : `${kind} {`;
  return enclose(open, writeFields(value, Object.keys(value), traversal), "}");
}

function write(value: unknown, traversal: Traversal): string {
  traversal.budget--;
  try {
    if (typeof value === "string") return `"${truncateText(value, LIMITS.string)}"`;
    if (typeof value === "bigint") return truncateText(`${value}n`, LIMITS.string);
    if (typeof value === "function") return `[function ${formatName(value.name) || "(anonymous)"}]`;
    if (typeof value !== "object" || value === null)
      return truncateText(String(value), LIMITS.string);
    if (traversal.path.includes(value)) return "[circular]";
    traversal.path.push(value);
    try {
      return writeObject(value, traversal);
    } finally {
      traversal.path.pop();
    }
  } catch {
    return "[unreadable]";
  }
}

/** Any value as text of bounded length. It never throws, and says where it cuts. */
export function formatValue(value: unknown): string {
  if (typeof value === "string") return `"${truncateText(value, LIMITS.text)}"`;
  return truncateText(write(value, { path: [], budget: LIMITS.values }), LIMITS.text);
}

export function formatStack(thrown: unknown): string | undefined {
  try {
    return isError(thrown) && thrown.stack ? truncateText(thrown.stack, LIMITS.text) : undefined;
  } catch {
    return undefined;
  }
}
