import type { Plan } from "../../index.js";
import { plainPlan } from "../common/plain-plan.js";
import { oldStyle } from "../common/synchronous-run.js";
import { sourcesOf, targetsOf, type Wiring } from "./wiring.js";

/** The core's names for orka's topics. There, the topic with a task's name has only its outcome. */
export interface TopicKeys {
  events(topic: string): string;
  /** The event of a stop is kept apart, so that it releases no `@after`. */
  stop(topic: string): string;
  readonly stopOfAll: string;
}

export function topicKeysFor(tasks: readonly Wiring[]): TopicKeys {
  let mark = "#";
  for (const { name } of tasks) while (name.startsWith(mark)) mark += "#";
  return {
    events: (topic) => `${mark}topic ${topic}`,
    stop: (topic) => `${mark}stop ${topic}`,
    stopOfAll: `${mark}stop`,
  };
}

/** The plan is open, since any task may publish to any topic at any time. */
export function toCorePlan(
  tasks: readonly Wiring[],
  keys: TopicKeys,
  nameOf: (task: string) => string,
): Plan {
  const named = tasks.flatMap((task) => [...sourcesOf(task), ...targetsOf(task)]);
  let plan = plainPlan("orka", {
    open: true,
    grace: 0,
    topics: Object.fromEntries(named.map((topic) => [keys.events(topic), { external: true }])),
  });
  for (const task of tasks) {
    plan = plan.task(nameOf(task.name), {
      run: oldStyle,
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
