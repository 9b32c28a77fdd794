import { PlanError } from "../index.js";
import { defineOwn } from "./keys.js";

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

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** The tag finds the errors of another realm, such as Node's own under a test runner. */
const isError = (value: unknown): value is Error =>
  value instanceof Error || (typeof value === "object" && tagOf(value) === "Error");

function classOf(error: Error): string {
  if (error instanceof PlanError) return "PlanError";
  if (tagOf(error) === "DOMException") return "DOMException";
  for (let at = Object.getPrototypeOf(error); at; at = Object.getPrototypeOf(at)) {
    const name = Object.getOwnPropertyDescriptor(at, "name")?.value;
    if (name === "AggregateError" || Object.hasOwn(BUILT_IN, name)) return name;
  }
  return "Error";
}

export function reduceError(error: unknown): ErrorRecord | undefined {
  if (!isError(error)) return undefined;
  const record: ErrorRecord = {
    class: classOf(error),
    name: String(error.name),
    message: String(error.message),
    hidden: [],
    fields: {},
  };
  const inherited = INHERITED.filter((key) => key in error);
  for (const key of new Set([...Object.getOwnPropertyNames(error), ...inherited])) {
    defineOwn(record.fields, key, Reflect.get(error, key));
    if (!Object.prototype.propertyIsEnumerable.call(error, key)) record.hidden.push(key);
  }
  return record;
}

function construct({ class: kind, name, message }: ErrorRecord): Error {
  if (kind === "PlanError") return new PlanError("failed", message);
  if (kind === "AggregateError") return new AggregateError([], message);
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
