import { BOOLEAN, type Constants, Fields, quote, suggest } from "../../internal.js";
import type { ExecutorSettings } from "./executor-options.js";

const fields: Fields = new Fields("createExecutor");

/** Checks `tasks` against a plan, and returns the test of whether a task's body goes to a worker. */
export function chooseTasks(
  { plan, declared }: Constants,
  tasks: ExecutorSettings["tasks"],
): (name: string, isAdded: boolean) => boolean {
  if (tasks === undefined) return (_, isAdded) => !isAdded;
  if (typeof tasks === "function") {
    // A worker has only `load` to find the body of an added task by.
    return (name, isAdded) =>
      fields.required(`tasks(${quote(name)})`, tasks(name), BOOLEAN) &&
      (!isAdded || !!plan.load?.(name));
  }
  const specs = new Map(declared.map((spec) => [spec.name, spec]));
  for (const name of tasks) {
    const loaded = specs.has(name) ? undefined : plan.load?.(name);
    const spec = loaded ? plan.define(name, loaded) : specs.get(name);
    if (!spec) {
      const problem = "which the plan does not declare and its `load` does not know";
      fields.refuse("tasks", `names ${quote(name)}, ${problem}.${suggest(name, specs.keys())}`);
    }
    if (typeof spec.run !== "function") {
      const problem = "whose body is a plan or an actor: only a function can run on a worker";
      fields.refuse("tasks", `names ${quote(name)}, ${problem}.`);
    }
  }
  return (name) => tasks.has(name);
}
