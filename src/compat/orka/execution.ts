import type { Run, TaskHandle, Work } from "../../index.js";
import type { Inspect } from "../common/inspect.js";
import { namerFor } from "../common/names.js";
import { SynchronousRun } from "../common/synchronous-run.js";
import { callTask } from "./call-task.js";
import { toCorePlan, topicKeysFor } from "./core-plan.js";
import { afterHops } from "./delivery.js";
import type { Route } from "./routes.js";
import type { Task } from "./task.js";
import type { TopicEvent } from "./topic-event.js";
import { Topics } from "./topics.js";
import type { Wiring } from "./wiring.js";

export interface LoadedTask {
  readonly wiring: Wiring;
  readonly body: Task;
}

interface Settings {
  readonly ctx: unknown;
  readonly inspect: Inspect;
  /** As under the module's `start`: what a task sets is its result, which a stop leaves alone. */
  readonly keepsResults?: boolean;
  /** Hears that an event was dropped, because this topic was stopped. */
  readonly onDrop?: (topic: string) => void;
  readonly onThrow?: (error: Error) => void;
}

/** One start of a plan. To the core, a task is running until it first publishes. */
export class Execution {
  readonly run: Run;
  readonly topics: Topics;
  readonly tasks: ReadonlyMap<string, LoadedTask>;
  readonly #driver: SynchronousRun;
  readonly #nameOf: (task: string) => string;
  readonly #works = new Map<string, Work>();
  /** The tasks that were given their outcome from outside, and have no more say. */
  readonly #overruled = new Set<string>();

  constructor(
    tasks: readonly LoadedTask[],
    readonly settings: Settings,
  ) {
    const wirings = tasks.map(({ wiring }) => wiring);
    const keys = topicKeysFor(wirings);
    this.tasks = new Map(tasks.map((task) => [task.wiring.name, task]));
    this.#nameOf = namerFor(this.tasks);
    const plan = toCorePlan(wirings, keys, this.#nameOf);
    this.#driver = new SynchronousRun(plan, settings.inspect, (works) => this.#begin(works));
    this.run = this.#driver.run;
    this.topics = new Topics(this.run, keys, wirings, settings.keepsResults ?? false);
  }

  /** Has the run act on what it was told. The first call starts the tasks without `@after`. */
  advance(): void {
    this.#driver.advance();
  }

  publish(route: Route, event: TopicEvent): void {
    const dropped = [...route].filter(
      ([to, isMapped]) => !this.topics.publish(to, event, isMapped),
    );
    this.advance();
    if (dropped[0]) this.settings.onDrop?.(dropped[0][0]);
  }

  publishFrom({ name }: Wiring, route: Route, event: TopicEvent): void {
    if (this.#overruled.has(name)) return;
    this.#endWork(name, event);
    this.publish(route, event);
  }

  handleOf(name: string): TaskHandle {
    return this.run.task(this.#nameOf(name));
  }

  isUnfinished(name: string): boolean {
    const { state } = this.handleOf(name);
    return state === "waiting" || this.#works.has(name);
  }

  /** Settles an unfinished task. If its function has not been called, it never is. */
  overrule(name: string, event: TopicEvent): void {
    this.#overruled.add(name);
    if (this.#works.has(name)) this.#endWork(name, event);
    else if (event.err) this.handleOf(name).reject(event.err);
    else this.handleOf(name).resolve(event.data);
  }

  /** Ends the run with a last event for every topic. Returns false if it had ended. */
  stop(event: TopicEvent): boolean {
    if (!this.topics.stop(event)) return false;
    this.advance();
    if (this.settings.keepsResults) this.run.close();
    else this.run.cancel(event.err ?? event.data);
    // A function cannot be told to end, so the run is not left to wait for it.
    for (const name of this.#works.keys()) this.#endWork(name, event);
    this.advance();
    return true;
  }

  #begin(works: readonly Work[]): void {
    const started = works.map((work) => {
      // The empty name is the only one that the plan has in another spelling.
      const task = (this.tasks.get(work.context.name) ?? this.tasks.get("")) as LoadedTask;
      this.#works.set(task.wiring.name, work);
      return task;
    });
    for (const { wiring, body } of started) {
      const call = (): void => {
        if (!this.#overruled.has(wiring.name)) callTask(this, wiring, body);
      };
      // An event releases the task, and events are never delivered on the publisher's stack.
      if (wiring.after.size > 0) afterHops(1, call);
      else call();
    }
  }

  #endWork(name: string, { err, data }: TopicEvent): void {
    const work = this.#works.get(name);
    this.#works.delete(name);
    if (err) work?.fail(err);
    else work?.succeed(data);
  }
}
