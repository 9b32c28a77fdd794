import { describeValue, isError, isPlainObject, setKey } from "../internal.js";

/** What a task threw, as plain data. */
export interface PlainError {
  /** The error's name, or `"Error"` if what was thrown has none. */
  readonly name: string;
  readonly message: string;
  /** Its other fields, such as `code`, `status` and `cause`, as far as they are plain data. */
  readonly [field: string]: unknown;
}

/** An HTTP client's error may lead to its whole configuration. */
const MAX_DEPTH = 6;

/** Fields that errors keep from being enumerated, or inherit. */
const USUAL_FIELDS = ["name", "message", "code", "cause", "errors"];

const isPrimitive = (value: unknown): boolean =>
  value === null || ["string", "number", "boolean"].includes(typeof value);

/** A getter is the user's code, and may throw. */
function readField(source: object, key: string): unknown {
  try {
    return Reflect.get(source, key);
  } catch {
    return undefined;
  }
}

function copyFields(source: object, path: readonly unknown[]): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  const usual = isPlainObject(source) ? [] : USUAL_FIELDS;
  const within = [...path, source];
  for (const key of new Set([...usual, ...Object.keys(source)])) {
    const value = toPlain(readField(source, key), within);
    if (value !== undefined) setKey(fields, key, value);
  }
  return fields;
}

/** A frozen copy of plain data and errors. Anything else, and a cycle, becomes `undefined`. */
export function toPlain(value: unknown, path: readonly unknown[] = []): unknown {
  if (isPrimitive(value)) return value;
  if (path.length >= MAX_DEPTH || path.includes(value)) return undefined;
  if (isError(value) || isPlainObject(value)) return Object.freeze(copyFields(value, path));
  if (!Array.isArray(value)) return undefined;
  const within = [...path, value];
  return Object.freeze(value.map((item) => toPlain(item, within)));
}

export function toPlainError(thrown: unknown): PlainError {
  const isObject = typeof thrown === "object" && thrown && !Array.isArray(thrown);
  const { name, message, ...fields } = isObject ? copyFields(thrown, []) : ({} as PlainError);
  const described = typeof thrown === "string" ? thrown : describeValue(thrown);
  return Object.freeze({
    name: typeof name === "string" ? name : "Error",
    message: typeof message === "string" ? message : described,
    ...fields,
  });
}
