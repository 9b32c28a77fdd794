import type { Names, TaskDefinition } from "../run/types/task-definition.js";
import { type Expectation, Fields, isRecord, NAME } from "./fields.js";
import { TASK_FIELDS } from "./parse-task.js";

type AllFields<Input> = Extract<TaskDefinition<Input>, { run: unknown }>;

/** A task's fields, each with an `@` before it. A name or a list is short for `@in`. */
export type TaskConfig<Input = unknown> =
  | { readonly [Field in keyof AllFields<Input> as `@${Field}`]?: AllFields<Input>[Field] }
  | Names
  | null
  | undefined;

/** A list of task names, or tasks by name. `planchart/schema.json` describes its JSON form. */
export type PlanConfig<Input = unknown> =
  readonly string[] | { readonly [name: string]: TaskConfig<Input> };

const CONFIG: Expectation<object> = ["a list of names or an object of tasks", isRecord];
const ENTRY: Expectation<object> = ["a name, a list of names or an object of `@` fields", isRecord];

function parseEntry(name: string, entry: unknown): object {
  if (entry === undefined || entry === null) return {};
  if (typeof entry === "string" || Array.isArray(entry)) return entry.length ? { in: entry } : {};
  const fields = new Fields("Task", name);
  const given = fields.required("config", entry, ENTRY);
  fields.only(
    given,
    TASK_FIELDS.map((field) => `@${field}`),
  );
  return Object.fromEntries(
    Object.entries(given).flatMap(([key, it]) => (it === undefined ? [] : [[key.slice(1), it]])),
  );
}

/** Checks the notation, and gives each task's name and the fields that it sets, without their `@`. */
export function parseConfig(config: unknown): [name: string, fields: object][] {
  const fields = new Fields("Plan");
  if (Array.isArray(config)) {
    return Array.from(config, (name, at) => [fields.required(`config[${at}]`, name, NAME), {}]);
  }
  return fields
    .entries("config", fields.required("config", config, CONFIG))
    .filter(([name, entry]) => name !== "$schema" || typeof entry !== "string")
    .map(([name, entry]) => [name, parseEntry(name, entry)]);
}
