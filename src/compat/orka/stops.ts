import { isObject, refuse } from "../common/checks.js";
import { type StopFunction, taskNamed } from "./control.js";
import type { Execution } from "./execution.js";
import type { ParsedTask } from "./parse-plan.js";
import { routeOfOutcome } from "./routes.js";
import { eventOf, outcomeOf, type TopicEvent } from "./topic-event.js";

/** An orchestrator's stop, which closes topics and knows nothing of finished tasks. */
export const stopByClosingTopics =
  (execution: Execution): StopFunction =>
  (value, task) => {
    if (value === undefined) refuse("The argument of stop", "an Error or a value", value);
    const event = eventOf(value, true);
    if (!task) return execution.stop(event);
    const isFirst = execution.topics.stop(event, task.name);
    execution.advance();
    return isFirst;
  };

/** Gives a task its outcome as its callback would have, so that the other tasks go on. */
function settle(execution: Execution, task: ParsedTask, event: TopicEvent): boolean {
  if (!execution.isUnfinished(task.name)) return false;
  const route = routeOfOutcome(task, event);
  execution.settleFromOutside(task.name, event);
  execution.topics.publish(task.name, event);
  execution.topics.close(task.name);
  // Its `@out` may have other publishers, and stays open.
  route.delete(task.name);
  execution.publish(route, { ...event, complete: false });
  return true;
}

const eventOfEntry = (entry: unknown): TopicEvent =>
  isObject(entry) && entry.err ? outcomeOf(entry.err, undefined, true) : eventOf(entry, true);

/** The stop of the module's `start`, which settles the tasks that have not finished. */
export const stopBySettlingTasks =
  (execution: Execution): StopFunction =>
  (value = new Error("Tasks stopped"), task = undefined) => {
    const event = eventOf(value, true);
    if (task) return settle(execution, task, event);
    if (isObject(event.data) && isObject(event.data.tasks)) {
      const entries = Object.entries(event.data.tasks).map(
        ([name, entry]) => [taskNamed(execution, name), eventOfEntry(entry)] as const,
      );
      for (const entry of entries) settle(execution, ...entry);
      return true;
    }
    for (const name of execution.tasks.keys()) {
      if (execution.isUnfinished(name)) execution.settleFromOutside(name, event);
    }
    return execution.stop(event);
  };
