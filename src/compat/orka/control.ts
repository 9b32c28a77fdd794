import { checkFunction } from "../common/checks.js";
import { afterImmediates, MAX_DELIVERY_IMMEDIATES } from "./delivery.js";
import type { Execution } from "./execution.js";
import type { ParsedTask } from "./parse-plan.js";
import { eventOf, type Subscriber } from "./topic-event.js";

/** Called once a stop has been delivered, or with an error if there had been one already. */
export type StopCallback = (err?: Error) => unknown;

/** A plan that has been started. */
export interface Control {
  /** Subscribes to a topic permanently. Its history comes first. */
  get<Data = unknown>(topic: string, subscriber: Subscriber<Data>): Control;
  /** The same as `get`. */
  on<Data = unknown>(topic: string, subscriber: Subscriber<Data>): Control;
  /** Publishes to a topic from outside. */
  set(topic: string, value: unknown): Control;
  /** One task of the plan, whose `stop` closes the topic of its name. */
  task(name: string): { stop(value?: unknown, callback?: StopCallback): Control };
  /** Closes every topic, with `value` as the last event. No task is interrupted. */
  stop(value?: unknown, callback?: StopCallback): Control;
}

/** Stops one task or all. Returns false if that had been done. */
export type StopFunction = (value: unknown, task?: ParsedTask) => boolean;

/** The error for an event on a stopped topic. A global stop is reported as the topic `*`. */
export function afterCompleteError(topic: string): Error {
  const error = new Error(`tried to publish after complete event, topic: ${topic}`);
  return Object.assign(error, { type: "pubsub:publish:after-complete" });
}

export function taskNamed({ tasks }: Execution, name: string): ParsedTask {
  const task = tasks.get(name);
  if (!task) throw new Error(`task does not exists in orchestrator, name: ${name}`);
  return task.parsed;
}

export function createControl(execution: Execution, stop: StopFunction): Control {
  const stopMethodFor =
    (task?: ParsedTask): Control["stop"] =>
    (value, callback) => {
      if (callback) checkFunction("The callback of stop", callback);
      const topic = task?.name ?? "*";
      const isFirst = stop(value, task);
      if (callback) {
        afterImmediates(MAX_DELIVERY_IMMEDIATES, () =>
          isFirst ? callback() : callback(afterCompleteError(topic)),
        );
      } else if (!isFirst) execution.settings.onDrop?.(topic);
      return control;
    };
  const get = (topic: string, subscriber: Subscriber<never>): Control => {
    execution.topics.subscribe(String(topic), subscriber);
    return control;
  };
  const control: Control = {
    get,
    on: get,
    set(topic, value) {
      execution.publish(new Map([[String(topic), false]]), eventOf(value));
      return control;
    },
    task: (name) => ({ stop: stopMethodFor(taskNamed(execution, name)) }),
    stop: stopMethodFor(),
  };
  return control;
}
