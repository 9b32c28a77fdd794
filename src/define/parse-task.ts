import type { RetrySpec, TaskSpec } from "../../machines/plan/state/spec.js";
import {
  AMOUNT,
  BOOLEAN,
  COUNT,
  type Expectation,
  FINITE,
  Fields,
  FUNCTION,
  inMilliseconds,
  isName,
  isRecord,
  NAME,
  NOT_NEGATIVE,
  POSITIVE,
  POSITIVE_COUNT,
  WINDOW,
} from "./fields.js";
import { isBody, parseBody } from "./parse-body.js";

export const TASK_FIELDS: readonly string[] =
  "run needs quorum after in out lazy when uses priority estimate retry timeout deadline undo undoOnError optional cleanup".split(
    " ",
  );

const RETRY_FIELDS = ["times", "delay", "factor", "maxDelay", "jitter", "if"];

const DEFINITION: Expectation<Record<string, unknown>> = ["a function or an object", isRecord];
const NAMES: Expectation<unknown[]> = ["a name or a list of names", Array.isArray];
const ESTIMATE = inMilliseconds(AMOUNT);
const TIMEOUT = inMilliseconds(POSITIVE);
const JITTER: Expectation<number | boolean> = [
  "a number from 0 to 1, or a boolean",
  (value) => typeof value === "boolean" || (typeof value === "number" && value >= 0 && value <= 1),
];

const UNDO_ON_ERROR: Expectation<TaskSpec["undoOnError"]> = [
  "true, false or a function",
  (value) => BOOLEAN[1](value) || FUNCTION[1](value),
];

type Key = string | ((given: object) => unknown);

const KEY: Expectation<Key> = [
  "a string or a function",
  (value) => typeof value === "string" || FUNCTION[1](value),
];

// Most tasks leave most fields out, and share these.
const NO_NAMES: readonly string[] = [];
const NOTHING: ReadonlyMap<string, never> = new Map<string, never>();
const NO_USES = { uses: NOTHING, keys: NOTHING };
const NO_RETRY: RetrySpec = {
  times: 0,
  delay: 0,
  factor: 1,
  maxDelay: Infinity,
  jitter: 0,
  if: undefined,
};

function parseNames(fields: Fields, field: string, value: unknown): readonly string[] {
  if (value === undefined) return NO_NAMES;
  if (isName(value)) return [value];
  const names = new Set(fields.required(field, value, NAMES));
  return [...names].map((name) => fields.required(`${field}[]`, name, NAME));
}

function parseTopics(fields: Fields, field: string, value: unknown): TaskSpec["in"] {
  if (value === undefined) return NOTHING;
  if (!isRecord(value)) return new Map(parseNames(fields, field, value).map((it) => [it, it]));
  return new Map(
    fields.entries(field, value).map(([key, it, path]) => [key, fields.required(path, it, NAME)]),
  );
}

function parseUses(fields: Fields, value: unknown): Pick<TaskSpec, "uses" | "keys"> {
  if (value === undefined) return NO_USES;
  const uses = new Map<string, number>();
  const keys = new Map<string, Key>();
  for (const [name, use, path] of fields.entries("uses", value)) {
    if (!isRecord(use)) uses.set(name, fields.required(path, use, AMOUNT));
    else {
      fields.only(use, ["key", "amount"], `${path}.`);
      uses.set(name, fields.optional(`${path}.amount`, use.amount, AMOUNT) ?? 1);
      if ("key" in use) keys.set(name, fields.required(`${path}.key`, use.key, KEY));
    }
  }
  return { uses, keys: keys.size > 0 ? keys : NOTHING };
}

function parseRetry(fields: Fields, value: unknown): RetrySpec {
  if (value === undefined) return NO_RETRY;
  if (!isRecord(value)) return { ...NO_RETRY, times: fields.required("retry", value, COUNT) };
  fields.only(value, RETRY_FIELDS, "retry.");
  const delayFor =
    typeof value.delay === "function"
      ? fields.required("retry.delay", value.delay, FUNCTION)
      : undefined;
  if (delayFor && value.factor !== undefined) {
    fields.refuse(
      "retry.factor",
      "cannot go with a `delay` that is a function, which gets the attempt.",
    );
  }
  return {
    times: fields.required("retry.times", value.times, COUNT),
    delay: delayFor
      ? 0
      : (fields.optional("retry.delay", value.delay, inMilliseconds(AMOUNT)) ?? 0),
    ...(delayFor && { delayFor }),
    factor: fields.optional("retry.factor", value.factor, WINDOW) ?? 1,
    maxDelay:
      fields.optional("retry.maxDelay", value.maxDelay, inMilliseconds(NOT_NEGATIVE)) ?? Infinity,
    jitter: Number(fields.optional("retry.jitter", value.jitter, JITTER) ?? 0),
    if: fields.optional("retry.if", value.if, FUNCTION),
  };
}

/** Checks one definition by itself, and copies what it says. Its names are looked up later. */
export function parseTask(given: unknown, definition: unknown): TaskSpec {
  const name = new Fields("A task").required("name", given, NAME);
  const fields = new Fields("Task", name);
  const task = isBody(definition)
    ? { run: definition }
    : fields.required("definition", definition, DEFINITION);
  fields.only(task, TASK_FIELDS);

  const needs = parseNames(fields, "needs", task.needs);
  const quorum = fields.optional("quorum", task.quorum, POSITIVE_COUNT);
  if (quorum !== undefined && quorum > needs.length) {
    fields.refuse("quorum", `must be at most its ${needs.length} \`needs\`, but got ${quorum}.`);
  }
  const out = parseTopics(fields, "out", task.out);
  const mapped = isRecord(task.out);
  // A task's result goes to the topic of its own name in any case.
  const ownKey = mapped ? "result" : name;
  if (out.get(ownKey) === name) (out as Map<string, string>).delete(ownKey);
  const mappedResult = out.get("result");
  let resultTo = mapped || out.size === 0 ? NO_NAMES : [...out.keys()];
  if (mapped && mappedResult !== undefined) resultTo = [mappedResult];

  const { uses, keys } = parseUses(fields, task.uses);
  const run = parseBody(fields, name, task.run);
  const cleanup = fields.optional("cleanup", task.cleanup, BOOLEAN) ?? false;
  const undo = fields.optional("undo", task.undo, FUNCTION);
  if (undo && cleanup)
    fields.refuse("undo", "cannot go with `cleanup`, which runs after all undos.");
  const undoOnError = fields.optional("undoOnError", task.undoOnError, UNDO_ON_ERROR) ?? false;
  if (undoOnError && !undo)
    fields.refuse("undoOnError", "needs an `undo` of the task's own to call.");

  return {
    name,
    run,
    needs,
    quorum,
    after: parseNames(fields, "after", task.after),
    in: parseTopics(fields, "in", task.in),
    out,
    resultTo,
    errorTo: mapped ? out.get("error") : undefined,
    lazy: fields.optional("lazy", task.lazy, BOOLEAN) ?? false,
    when: fields.optional("when", task.when, FUNCTION),
    uses,
    keys,
    priority: fields.optional("priority", task.priority, FINITE) ?? 0,
    estimate: fields.optional("estimate", task.estimate, ESTIMATE) ?? 0,
    retry: parseRetry(fields, task.retry),
    timeout: fields.optional("timeout", task.timeout, TIMEOUT) ?? Infinity,
    optional: fields.optional("optional", task.optional, BOOLEAN) ?? false,
    cleanup,
    deadline: fields.optional("deadline", task.deadline, inMilliseconds(POSITIVE)) ?? Infinity,
    undo,
    undoOnError,
  };
}
