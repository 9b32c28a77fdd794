import type { Plan } from "../../index.js";
import { createCompatPlan } from "../common/compat-plan.js";
import { placeholderBody } from "../common/synchronous-run.js";
import { type ParsedTask, sourcesOf, targetsOf } from "./parse-plan.js";

/** The core's names for orka's topics. There, the topic with a task's name has only its outcome. */
export interface TopicKeys {
  events(topic: string): string;
  /** The event of a stop is kept apart, so that it releases no `@after`. */
  stop(topic: string): string;
  readonly globalStop: string;
}

export function topicKeysFor(tasks: readonly ParsedTask[]): TopicKeys {
  let prefix = "#";
  for (const { name } of tasks) while (name.startsWith(prefix)) prefix += "#";
  return {
    events: (topic) => `${prefix}topic ${topic}`,
    stop: (topic) => `${prefix}stop ${topic}`,
    globalStop: `${prefix}stop`,
  };
}

/** The plan is open, since any task may publish to any topic at any time. */
export function toCorePlan(
  tasks: readonly ParsedTask[],
  keys: TopicKeys,
  nameOf: (task: string) => string,
): Plan {
  const named = tasks.flatMap((task) => [...sourcesOf(task), ...targetsOf(task)]);
  let plan = createCompatPlan("orka", {
    open: true,
    grace: 0,
    topics: Object.fromEntries(named.map((topic) => [keys.events(topic), { external: true }])),
  });
  for (const task of tasks) {
    plan = plan.task(nameOf(task.name), {
      run: placeholderBody,
      // An error is an event like any other, and does not fail the run.
      optional: true,
      after: [...task.after].map(keys.events),
      in: [...task.inputs.values()].map(keys.events),
      // As a map with no `result`, so that the core does not publish the outcome once more.
      out: Object.fromEntries(targetsOf(task).map((it) => [keys.events(it), keys.events(it)])),
    });
  }
  return plan;
}
