import { quote } from "../../machines/plan/state/wording.js";
import type { Names, TaskDefinition } from "../run/types/task-definition.js";
import {
  hintForConfig,
  hintForFieldKey,
  hintForTaskKey,
  isWrapper,
  UNWRAP,
} from "./config-hints.js";
import { type Expectation, Fields, isRecord, NAME, withNote } from "./fields.js";
import { TASK_FIELDS } from "./parse-task.js";

type AllFields<Input> = Extract<TaskDefinition<Input>, { run: unknown }>;

/** A task's fields, each with an `@` before it. */
type ConfigFields<Input> = {
  readonly [Field in keyof AllFields<Input> as `@${Field}`]?: AllFields<Input>[Field];
};

/** A task's fields, each with an `@` before it. A name or a list is short for `@in`. */
export type TaskConfig<Input = unknown> = ConfigFields<Input> | Names | null | undefined;

/** A list of task names, or tasks by name. `planchart/schema.json` describes its JSON form. */
export type PlanConfig<Input = unknown> =
  readonly string[] | { readonly [name: string]: TaskConfig<Input> };

const CONFIG: Expectation<object> = ["a list of names or an object of tasks", isRecord];
const ENTRY: Expectation<object> = ["a name, a list of names or an object of `@` fields", isRecord];
const LISTED_NAME = withNote(NAME, " To give tasks fields, write an object of tasks by name.");
const CONFIG_FIELDS = TASK_FIELDS.map((field) => `@${field}`);

function checkKeys(fields: Fields, name: string, entry: object): void {
  const unknown = Object.keys(entry).find((key) => !CONFIG_FIELDS.includes(key));
  if (unknown === undefined) return;
  const isField = unknown.startsWith("@") || TASK_FIELDS.includes(unknown);
  const hint = hintForFieldKey(unknown) || (isField ? "" : hintForTaskKey(name));
  if (hint) fields.refuse(quote(unknown).slice(1, -1), `is not a known field.${hint}`);
  fields.only(entry, CONFIG_FIELDS);
}

function parseEntry(name: string, entry: unknown): object {
  if (entry === undefined || entry === null) return {};
  if (typeof entry === "string" || Array.isArray(entry)) return entry.length ? { in: entry } : {};
  const fields = new Fields("Task", name);
  const given = isRecord(entry)
    ? entry
    : fields.required("config", entry, withNote(ENTRY, hintForTaskKey(name)));
  checkKeys(fields, name, given);
  return Object.fromEntries(
    Object.entries(given).flatMap(([key, it]) => (it === undefined ? [] : [[key.slice(1), it]])),
  );
}

/**
 * Checks the notation, and gives each task's name and the fields that it sets, without their `@`.
 */
export function parseConfig(config: unknown): [name: string, fields: object][] {
  const fields = new Fields("Plan");
  if (Array.isArray(config)) {
    return Array.from(config, (name, at) => [
      fields.required(`config[${at}]`, name, isRecord(name) ? LISTED_NAME : NAME),
      {},
    ]);
  }
  const record = fields.required("config", config, withNote(CONFIG, hintForConfig(config)));
  const entries = fields.entries("config", record);
  // Looked for first, since the keys beside a wrapper would be refused with no word of it.
  for (const [name, entry, path] of entries) {
    if (isWrapper(name, entry, TASK_FIELDS)) fields.refuse(path, `is not a task.${UNWRAP}`);
  }
  return entries
    .filter(([name, entry]) => name !== "$schema" || typeof entry !== "string")
    .map(([name, entry]) => [name, parseEntry(name, entry)]);
}
