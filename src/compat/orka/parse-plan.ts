import { quote } from "../../internal.js";
import { isAbsent, isObject, refuse } from "../common/checks.js";

/** One name, or several. */
export type Names = string | readonly string[];

/** Topics under their own names, or by the names that the task uses for them. */
export type Mapping = Names | { readonly [localName: string]: Names };

/** A task's entry in a plan. A name or a list is short for `@in`. */
export type Definition =
  | {
      /** The topics that it may read. */
      readonly "@in"?: Mapping;
      /** The topics that it publishes to. */
      readonly "@out"?: Mapping;
      /** The topics that must each have had an event before it starts. */
      readonly "@after"?: Names;
      readonly [key: string]: unknown;
    }
  | Names
  | null
  | undefined;

/** A list of task names, or definitions by task name. */
export type ExecutionPlan = readonly string[] | { readonly [name: string]: Definition };

/** A definition with its shorthands written out. */
export interface ParsedTask {
  readonly name: string;
  /** Topics by local name. */
  readonly inputs: Map<string, string>;
  readonly outputs: Map<string, string>;
  readonly after: Set<string>;
  /** What keys without an `@` name. Only the cycle check follows these. */
  readonly plainKeyNames: Set<string>;
}

export const taskWithoutTopics = (name: string): ParsedTask => ({
  name,
  inputs: new Map(),
  outputs: new Map(),
  after: new Set(),
  plainKeyNames: new Set(),
});

/** A number counts as its digits, as it does among an object's keys. */
export function parseName(what: string, name: unknown): string {
  const isName = typeof name === "string" || typeof name === "number";
  return isName ? String(name) : refuse(what, "a name", name);
}

function parseMapping(what: string, value: unknown): [localName: string, topic: unknown][] {
  if (isAbsent(value) || value === "") return [];
  if (typeof value === "string") return [[value, value]];
  if (Array.isArray(value)) return Array.from(value, (it) => [parseName(`${what}[]`, it), it]);
  return isObject(value) ? Object.entries(value) : refuse(what, "a name, a list or a map", value);
}

function addField(parsed: ParsedTask, key: string, value: unknown): void {
  const [, field, inline] = /^@(in|out|after)(?::(.+))?$/s.exec(key) ?? [];
  if (!field) {
    if (key.startsWith("@")) return;
    for (const it of [value].flat()) if (typeof it === "string") parsed.plainKeyNames.add(it);
    return;
  }
  const what = `Task ${quote(parsed.name)}: @${field}`;
  for (const [local, target] of parseMapping(what, inline ? { [inline]: value } : value)) {
    if (field === "after") parsed.after.add(local);
    else {
      const topic = parseName(`${what}.${local}`, Array.isArray(target) ? target.join() : target);
      (field === "in" ? parsed.inputs : parsed.outputs).set(local, topic);
    }
  }
}

function parseDefinition(name: string, definition: unknown): ParsedTask {
  const parsed = taskWithoutTopics(name);
  const isShorthand = !isObject(definition) || Array.isArray(definition);
  const fields = isShorthand ? { "@in": definition } : definition;
  for (const [key, value] of Object.entries(fields)) addField(parsed, key, value);
  return parsed;
}

/** Checks a plan's notation, and gives its tasks in order. */
export function parsePlan(plan: unknown): ParsedTask[] {
  if (Array.isArray(plan)) {
    const names = Array.from(plan, (name) => parseName("A task of the plan", name));
    return Array.from(new Set(names), taskWithoutTopics);
  }
  if (!isObject(plan)) refuse("The plan", "a list of names or an object of tasks", plan);
  return Object.entries(plan).map(([name, definition]) => parseDefinition(name, definition));
}

/** The topics that a task reads or waits for. */
export const sourcesOf = ({ inputs, after }: ParsedTask): string[] => [
  ...inputs.values(),
  ...after,
];

/** The topics that a task is declared to publish to, its own first. */
export const targetsOf = ({ name, outputs }: ParsedTask): string[] => [name, ...outputs.values()];

/** The topic that stands for one of a task's local names. */
export const localTopic = ({ name }: ParsedTask, localName: string): string =>
  `${name}:${localName}`;
