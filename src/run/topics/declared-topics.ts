import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import { describeValue, quote, suggest } from "../../../machines/plan/state/wording.js";

type Topics = ReadonlyMap<string, string>;

/** Lets each topic go by its own name as well as by its local one, which wins a clash. */
const withOwnNames = (local: Topics, others: readonly string[] = []): Topics =>
  new Map([...[...local.values(), ...others].map((name) => [name, name] as const), ...local]);

const cache = new WeakMap<TaskSpec, { read: Topics; publish: Topics }>();

/** The topic that a body means by a name, which its task must have declared. */
export function declaredTopic(spec: TaskSpec, verb: "read" | "publish", name: string): string {
  let topics = cache.get(spec);
  if (!topics) {
    const read = withOwnNames(spec.in, spec.needs.concat(spec.after));
    topics = { read, publish: withOwnNames(spec.out) };
    cache.set(spec, topics);
  }
  const topic = topics[verb].get(name);
  if (topic !== undefined) return topic;
  const fields = verb === "read" ? "`in`, `after` or `needs`" : "`out`";
  const hint = typeof name === "string" ? suggest(name, topics[verb].keys()) : "";
  const problem = `cannot ${verb} ${describeValue(name)}, which is not in its ${fields}`;
  throw new PlanError("undeclared", `Task ${quote(spec.name)} ${problem}.${hint}`);
}
