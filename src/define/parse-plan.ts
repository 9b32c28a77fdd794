import { checkSize } from "../../machines/plan/building/build.js";
import type {
  PlanSpec,
  ResourceSpec,
  TaskSpec,
  TopicSpec,
} from "../../machines/plan/state/spec.js";
import { describeValue } from "../../machines/plan/state/wording.js";
import { POOL } from "../run/types/pool.js";
import {
  BOOLEAN,
  COUNT,
  type Expectation,
  Fields,
  FUNCTION,
  inMilliseconds,
  isRecord,
  NAME,
  NOT_NEGATIVE,
  POSITIVE,
  POSITIVE_COUNT,
  RECORD,
  WINDOW,
} from "./fields.js";
import { parseTask } from "./parse-task.js";

export const PLAN_FIELDS =
  "id types tasks concurrency resources order onFailure grace topics maxTasks open live keep load".split(
    " ",
  );

const ORDER: Expectation<PlanSpec["order"]> = [
  '"planned" or "plain"',
  (value) => value === "planned" || value === "plain",
];

const fields = new Fields("Plan");

function parseOnFailure(value: unknown): PlanSpec["onFailure"] {
  if (value === "stop" || value === "finish" || value === "continue") return value;
  const problem = `must be "stop" or "continue", but got ${describeValue(value)}.`;
  return fields.refuse("onFailure", `${problem} To let running bodies end, give "finish".`);
}

function parseResource(path: string, value: unknown): ResourceSpec {
  const pooled = (value as { [POOL]?: ResourceSpec } | undefined)?.[POOL];
  if (pooled) return pooled;
  if (!isRecord(value))
    return { limit: fields.required(path, value, POSITIVE), per: undefined, keyed: false };
  fields.only(value, ["limit", "per", "keyed"], `${path}.`);
  const keyed = fields.optional(`${path}.keyed`, value.keyed, BOOLEAN);
  const isCapacity = keyed !== undefined && value.per === undefined;
  return {
    limit: fields.required(`${path}.limit`, value.limit, POSITIVE),
    per: isCapacity ? undefined : fields.required(`${path}.per`, value.per, inMilliseconds(WINDOW)),
    keyed: !!keyed,
  };
}

function parseTopic(path: string, value: unknown, open: boolean): TopicSpec {
  const topic = fields.required(path, value, RECORD);
  fields.only(topic, ["external", "history", "buffer"], `${path}.`);
  const buffer = fields.optional(`${path}.buffer`, topic.buffer, POSITIVE_COUNT);
  if (buffer !== undefined && topic.history !== undefined) {
    fields.refuse(
      `${path}.buffer`,
      "cannot go with `history`: the one keeps every unread event, and the other drops them.",
    );
  }
  return {
    external: fields.optional(`${path}.external`, topic.external, BOOLEAN) || open,
    history: fields.optional(`${path}.history`, topic.history, COUNT) ?? Infinity,
    buffer,
  };
}

function parseEach<T>(
  field: string,
  record: unknown,
  parse: (path: string, value: unknown) => T,
): Map<string, T> {
  return new Map(fields.entries(field, record).map(([name, it, path]) => [name, parse(path, it)]));
}

/** Checks a plan's options and each of its `tasks` by itself, and copies what they say. */
export function parsePlan(given: unknown): { plan: PlanSpec; tasks: TaskSpec[] } {
  const options = fields.optional("options", given, RECORD) ?? {};
  fields.only(options, PLAN_FIELDS);
  const open = fields.optional("open", options.open, BOOLEAN) ?? false;
  const plan: PlanSpec = {
    id: fields.optional("id", options.id, NAME) ?? "plan",
    concurrency: fields.optional("concurrency", options.concurrency, POSITIVE_COUNT) ?? Infinity,
    resources: parseEach("resources", options.resources, parseResource),
    order: fields.optional("order", options.order, ORDER) ?? "planned",
    onFailure: parseOnFailure(
      options.onFailure === undefined ? (open ? "continue" : "stop") : options.onFailure,
    ),
    grace: fields.optional("grace", options.grace, inMilliseconds(NOT_NEGATIVE)) ?? 5000,
    topics: parseEach("topics", options.topics, (path, topic) => parseTopic(path, topic, open)),
    maxTasks: fields.optional("maxTasks", options.maxTasks, POSITIVE_COUNT) ?? 250_000,
    open,
    live: fields.optional("live", options.live, BOOLEAN) ?? false,
    keep: fields.optional("keep", options.keep, COUNT) ?? Infinity,
    load: fields.optional("load", options.load, FUNCTION),
    define: parseTask,
  };
  const definitions = fields.optional("tasks", options.tasks, RECORD) ?? {};
  const names = Object.keys(definitions);
  checkSize(plan, names.length);
  return { plan, tasks: names.map((name) => parseTask(name, definitions[name])) };
}
