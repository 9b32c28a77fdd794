import { PlanError } from "../../index.js";
import { tagOf } from "../../internal.js";
import { defineOwn } from "./keys.js";
import { describeUnstorable } from "./kinds.js";

/** An error as plain data. The order of the keys matters: see `errorReviver`. */
interface ErrorRecord {
  /** The nearest class that every reader has. */
  class: string;
  name: string;
  message: string;
  /** Those of `fields` that are not enumerable. */
  hidden: string[];
  fields: Record<string, unknown>;
}

const BUILT_IN: Record<string, ErrorConstructor> = {
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
};

/** Kept even when they come from a prototype, which is lost with a class of the user's own. */
const INHERITED = ["stack", "code"];

function classOf(error: Error): string {
  if (error instanceof PlanError) return "PlanError";
  if (tagOf(error) === "DOMException") return "DOMException";
  for (let at = Object.getPrototypeOf(error); at; at = Object.getPrototypeOf(at)) {
    const name = Object.getOwnPropertyDescriptor(at, "name")?.value;
    if (name === "AggregateError" || Object.hasOwn(BUILT_IN, name)) return name;
  }
  return "Error";
}

function textOf(error: Error, key: "name" | "message", fallback: string): string {
  try {
    return String(error[key]);
  } catch {
    return fallback;
  }
}

/** An error's record, with the keys of its fields in the place of the fields. */
export function outlineError(error: Error): Omit<ErrorRecord, "fields"> & { keys: string[] } {
  const inherited = INHERITED.filter((key) => key in error);
  const keys = [...new Set([...Object.getOwnPropertyNames(error), ...inherited])];
  return {
    class: classOf(error),
    name: textOf(error, "name", "Error"),
    message: textOf(error, "message", ""),
    hidden: keys.filter((key) => !Object.prototype.propertyIsEnumerable.call(error, key)),
    keys,
  };
}

/** An error that stands for a thrown value that cannot be written, and has its own fields. */
export function toError(thrown: unknown): Error {
  const what = Array.isArray(thrown) ? "a list" : describeUnstorable(thrown);
  const error = new Error(`What was thrown is ${what}, which cannot be stored whole.`);
  Reflect.deleteProperty(error, "stack");
  const source = Object(thrown);
  // A `Response` has its status in a getter of its class.
  for (const key of [...Object.keys(source), ...["status", "code"].filter((it) => it in source)]) {
    const get = (): unknown => source[key];
    Object.defineProperty(error, key, { get, enumerable: true, configurable: true });
  }
  return error;
}

function construct({ class: kind, name, message }: ErrorRecord): Error {
  if (kind === "PlanError") return new PlanError("failed", message);
  if (kind === "AggregateError" && typeof AggregateError === "function") {
    return new AggregateError([], message);
  }
  if (kind === "DOMException" && typeof DOMException === "function") {
    return new DOMException(message, name);
  }
  return new ((Object.hasOwn(BUILT_IN, kind) && BUILT_IN[kind]) || Error)(message);
}

/** An error of the record's class, without the stack and the fields that its constructor gave it. */
function blankError(record: ErrorRecord): Error {
  const error = construct(record);
  for (const key of Object.getOwnPropertyNames(error)) Reflect.deleteProperty(error, key);
  return error;
}

/**
 * When an error's fields lead back to it, devalue revives it twice: first from a record that has
 * all but `fields`, then from the whole one. Both calls must give the same error.
 */
export function errorReviver(): (record: ErrorRecord) => Error {
  const errors = new Map<ErrorRecord, Error>();
  return (record) => {
    const error = errors.get(record) ?? blankError(record);
    errors.set(record, error);
    if (!record.fields) return error;
    const hidden = new Set(record.hidden);
    for (const [key, value] of Object.entries(record.fields)) {
      defineOwn(error, key, value, !hidden.has(key));
    }
    for (const key of ["name", "message"] as const) {
      if (Object.hasOwn(error, key) || error[key] === record[key]) continue;
      defineOwn(error, key, record[key], false);
    }
    return error;
  };
}
