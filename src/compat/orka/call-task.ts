import { checkFunction } from "../common/checks.js";
import { Echoes } from "./echoes.js";
import type { Execution } from "./execution.js";
import { routeAsResult, routeByName, routeOfOutcome, routeToAll } from "./routes.js";
import type { Input, Output, Task } from "./task.js";
import { eventOf, outcomeOf, type Subscriber } from "./topic-event.js";
import { localTopic, type Wiring } from "./wiring.js";

const namesIn = (mapping: Wiring["inputs"]): string[] | undefined =>
  mapping.size > 0 ? [...mapping.keys()] : undefined;

function inputFor({ topics, settings }: Execution, task: Wiring, echoes: Echoes): Input {
  return {
    ctx: settings.ctx,
    get(name: string, ...rest: unknown[]): void {
      const [isTopic, given] = typeof rest[0] === "function" ? [false, rest[0]] : rest;
      const subscriber = given as Subscriber;
      checkFunction(`The subscriber to "${name}"`, subscriber);
      const local = String(name);
      if (isTopic) topics.subscribe(local, subscriber);
      else {
        const watched = echoes.watch(local, subscriber);
        topics.subscribe(localTopic(task, local), watched, task.inputs.has(local));
      }
    },
    getInputNames: () => namesIn(task.inputs),
  };
}

function outputFor(execution: Execution, task: Wiring, echoes: Echoes): Output {
  let isCalled = false;
  const callback = (err?: unknown, result?: unknown): void => {
    if (isCalled) return;
    isCalled = true;
    const event = outcomeOf(err, result);
    execution.publishFrom(task, routeOfOutcome(task, event), event);
  };
  const byName = execution.settings.keepsResults ? routeAsResult : routeByName;
  const set = (...given: unknown[]): void => {
    const isNamed = given.length > 1;
    if (isNamed && task.inputs.has(String(given[0]))) echoes.check(String(given[0]), given[1]);
    const event = eventOf(given[isNamed ? 1 : 0]);
    const route = isNamed ? byName(task, String(given[0]), event) : routeToAll(task, event);
    execution.publishFrom(task, route, event);
  };
  return Object.assign(callback, { set, getOutputNames: () => namesIn(task.outputs) });
}

/** Calls a task's function. What it throws is published as its error. */
export function callTask(execution: Execution, task: Wiring, body: Task): void {
  const echoes = new Echoes();
  const output = outputFor(execution, task, echoes);
  try {
    body(inputFor(execution, task, echoes), output);
  } catch (cause) {
    const message = typeof cause === "string" ? cause : `Task ${task.name} threw`;
    const error = cause instanceof Error ? cause : new Error(message, { cause });
    output.set(error);
    execution.settings.onThrow?.(error);
  }
}
