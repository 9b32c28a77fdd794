import { localTopic, type ParsedTask } from "./parse-plan.js";
import type { TopicEvent } from "./topic-event.js";

/** The topics that an event goes to, each with whether it gets there through a mapping. */
export type Route = Map<string, boolean>;

function routeThrough(task: ParsedTask, localNames: readonly string[]): Route {
  const route: Route = new Map([[task.name, false]]);
  for (const local of localNames) {
    const topic = task.outputs.get(local) as string;
    if (!route.has(topic)) route.set(topic, topic !== local);
    if (!task.inputs.has(local)) route.set(localTopic(task, local), false);
  }
  return route;
}

/** Where `output.set(value)` goes: everywhere, but only an error to the output `error`. */
export function routeToAll(task: ParsedTask, { err }: TopicEvent): Route {
  const localNames = [...task.outputs.keys()].filter((local) => err || local !== "error");
  return routeThrough(task, localNames);
}

/** Where `callback(err, result)` goes: as `set`, but an error to `error` alone if there is one. */
export function routeOfOutcome(task: ParsedTask, event: TopicEvent): Route {
  const isHandled = event.err && task.outputs.has("error");
  return isHandled ? routeThrough(task, ["error"]) : routeToAll(task, event);
}

/** Where `output.set(name, value)` goes. */
export function routeByName(task: ParsedTask, name: string): Route {
  if (name === task.name) return new Map([[name, false]]);
  const topic = task.outputs.get(name) ?? name;
  const route: Route = new Map([[topic, topic !== name]]);
  // A task that reads this very topic under this name would receive the event twice.
  if (task.inputs.get(name) !== topic) route.set(localTopic(task, name), false);
  return route;
}

/**
 * Where `output.set(name, value)` goes when every value is the task's result: to its own topic
 * too, and to an `@out` list that does not have the name.
 */
export function routeAsResult(task: ParsedTask, name: string, event: TopicEvent): Route {
  const isList = [...task.outputs].every(([local, topic]) => local === topic);
  const isUnlisted = isList && name !== task.name && !task.outputs.has(name);
  const asResult = isUnlisted ? routeToAll(task, event) : routeThrough(task, []);
  return new Map([...asResult, ...routeByName(task, name)]);
}
