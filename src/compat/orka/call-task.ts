import { isError } from "../../internal.js";
import { checkFunction } from "../common/checks.js";
import { localTopic, type ParsedTask } from "./parse-plan.js";
import { type Route, routeAsResult, routeByName, routeOfOutcome, routeToAll } from "./routes.js";
import { SelfLoopGuard } from "./self-loop-guard.js";
import type { Input, Output, Task } from "./task.js";
import { eventOf, outcomeOf, type Subscriber, type TopicEvent } from "./topic-event.js";
import type { Topics } from "./topics.js";

export interface TaskSettings {
  readonly ctx: unknown;
  /** As under the module's `start`: what a task sets is its result, which a stop leaves alone. */
  readonly keepsResults?: boolean;
  readonly onThrow?: (error: Error) => void;
}

/** What a task's `input` and `output` need of the execution that calls it. */
export interface TaskEnvironment {
  readonly topics: Topics;
  readonly settings: TaskSettings;
  publishFrom(task: ParsedTask, route: Route, event: TopicEvent): void;
}

const namesIn = (mapping: ParsedTask["inputs"]): string[] | undefined =>
  mapping.size > 0 ? [...mapping.keys()] : undefined;

function inputFor(
  { topics, settings }: TaskEnvironment,
  task: ParsedTask,
  loopGuard: SelfLoopGuard,
): Input {
  return {
    ctx: settings.ctx,
    get(name: string, ...rest: unknown[]): void {
      const [isTopic, given] = typeof rest[0] === "function" ? [false, rest[0]] : rest;
      const subscriber = given as Subscriber;
      checkFunction(`The subscriber to "${name}"`, subscriber);
      const local = String(name);
      if (isTopic) topics.subscribe(local, subscriber);
      else {
        const watched = loopGuard.watch(local, subscriber);
        topics.subscribe(localTopic(task, local), watched, task.inputs.has(local));
      }
    },
    getInputNames: () => namesIn(task.inputs),
  };
}

function outputFor(
  environment: TaskEnvironment,
  task: ParsedTask,
  loopGuard: SelfLoopGuard,
): Output {
  let isCalled = false;
  const callback = (err?: unknown, result?: unknown): void => {
    if (isCalled) return;
    isCalled = true;
    const event = outcomeOf(err, result);
    environment.publishFrom(task, routeOfOutcome(task, event), event);
  };
  const byName = environment.settings.keepsResults ? routeAsResult : routeByName;
  const set = (...given: unknown[]): void => {
    const isNamed = given.length > 1;
    if (isNamed && task.inputs.has(String(given[0]))) loopGuard.check(String(given[0]), given[1]);
    const event = eventOf(given[isNamed ? 1 : 0]);
    const route = isNamed ? byName(task, String(given[0]), event) : routeToAll(task, event);
    environment.publishFrom(task, route, event);
  };
  return Object.assign(callback, { set, getOutputNames: () => namesIn(task.outputs) });
}

/** Calls a task's function. What it throws is published as its error. */
export function callTask(environment: TaskEnvironment, task: ParsedTask, body: Task): void {
  const loopGuard = new SelfLoopGuard();
  const output = outputFor(environment, task, loopGuard);
  try {
    body(inputFor(environment, task, loopGuard), output);
  } catch (cause) {
    const message = typeof cause === "string" ? cause : `Task ${task.name} threw`;
    const error = isError(cause) ? cause : new Error(message, { cause });
    output.set(error);
    environment.settings.onThrow?.(error);
  }
}
