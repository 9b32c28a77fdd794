import type { RunSettings } from "../run/plan/start-run.js";
import { BOOLEAN, type Expectation, Fields, hasMethods, NAME, RECORD } from "./fields.js";

const RUN_FIELDS = [
  "input",
  "signal",
  "inspect",
  "clock",
  "restore",
  "executor",
  "live",
  "resume",
  "renamed",
  "retryUndos",
];

const SIGNAL: Expectation<unknown> = ["an AbortSignal", (it) => hasMethods(it, "addEventListener")];
const OBSERVER: Expectation<unknown> = [
  "a function or an observer",
  (value) => typeof value === "function" || hasMethods(value, "next"),
];
const CLOCK: Expectation<unknown> = [
  "an object with `setTimeout` and `clearTimeout`",
  (value) => hasMethods(value, "setTimeout", "clearTimeout"),
];
const EXECUTOR: Expectation<unknown> = ["an object with `join`", (it) => hasMethods(it, "join")];

/** Checks the options of `plan.start` and `plan.run`. */
export function parseRun(given: unknown): RunSettings & { input?: unknown } {
  const fields = new Fields("Run");
  const options = fields.optional("options", given, RECORD) ?? {};
  fields.only(options, RUN_FIELDS);
  fields.optional("live", options.live, BOOLEAN);
  fields.optional("signal", options.signal, SIGNAL);
  fields.optional("inspect", options.inspect, OBSERVER);
  fields.optional("clock", options.clock, CLOCK);
  fields.optional("executor", options.executor, EXECUTOR);
  if (options.restore !== undefined && options.resume !== undefined) {
    fields.refuse("resume", "cannot go with `restore`: a run is either resumed or retried.");
  }
  if (options.renamed !== undefined && options.restore !== undefined) {
    fields.refuse("renamed", "goes with `resume`. A run that is restored needs the same tasks.");
  }
  if (fields.optional("retryUndos", options.retryUndos, BOOLEAN) && options.restore !== undefined)
    fields.refuse("retryUndos", "goes with `resume`, and not with `restore`.");
  for (const [, name, path] of fields.entries("renamed", options.renamed)) {
    if (name !== null) fields.required(path, name, NAME);
  }
  return options;
}
