import type { Run, TaskHandle, Work } from "../../index.js";
import { captureContext, quote } from "../../internal.js";
import { checkNotGenerator } from "../common/checks.js";
import type { Inspect } from "../common/inspect.js";
import { createNameMapper } from "../common/names.js";
import { SynchronousRun } from "../common/synchronous-run.js";
import { callTask, type TaskEnvironment, type TaskSettings } from "./call-task.js";
import { toCorePlan, topicKeysFor } from "./core-plan.js";
import { afterImmediates } from "./delivery.js";
import type { ParsedTask } from "./parse-plan.js";
import type { Route } from "./routes.js";
import type { Task } from "./task.js";
import type { TopicEvent } from "./topic-event.js";
import { Topics } from "./topics.js";

export interface LoadedTask {
  readonly parsed: ParsedTask;
  readonly body: Task;
}

interface Settings extends TaskSettings {
  readonly inspect: Inspect;
  /** Called when an event is dropped, because this topic was stopped. */
  readonly onDrop?: (topic: string) => void;
}

/** One start of a plan. To the core, a task is running until it first publishes. */
export class Execution implements TaskEnvironment {
  readonly run: Run;
  readonly topics: Topics;
  readonly tasks: ReadonlyMap<string, LoadedTask>;
  readonly #syncRun: SynchronousRun;
  readonly #nameOf: (task: string) => string;
  readonly #context = captureContext();
  readonly #works = new Map<string, Work>();
  /** The tasks that were given their outcome from outside. What they publish later is dropped. */
  readonly #settledFromOutside = new Set<string>();

  constructor(
    tasks: readonly LoadedTask[],
    readonly settings: Settings,
  ) {
    for (const { parsed, body } of tasks) checkNotGenerator(`Task ${quote(parsed.name)}`, body);
    const parsedTasks = tasks.map(({ parsed }) => parsed);
    const keys = topicKeysFor(parsedTasks);
    this.tasks = new Map(tasks.map((task) => [task.parsed.name, task]));
    this.#nameOf = createNameMapper(this.tasks);
    const plan = toCorePlan(parsedTasks, keys, this.#nameOf);
    this.#syncRun = new SynchronousRun(plan, settings.inspect, (works) => this.#startTasks(works));
    this.run = this.#syncRun.run;
    this.topics = new Topics(this.run, keys, parsedTasks, settings.keepsResults ?? false);
  }

  /** Applies the commands so far. The first call starts the tasks without `@after`. */
  advance(): void {
    this.#syncRun.advance();
  }

  publish(route: Route, event: TopicEvent): void {
    const dropped = [...route].filter(
      ([to, isMapped]) => !this.topics.publish(to, event, isMapped),
    );
    this.advance();
    if (dropped[0]) this.settings.onDrop?.(dropped[0][0]);
  }

  publishFrom({ name }: ParsedTask, route: Route, event: TopicEvent): void {
    if (this.#settledFromOutside.has(name)) return;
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
  settleFromOutside(name: string, event: TopicEvent): void {
    this.#settledFromOutside.add(name);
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

  #startTasks(works: readonly Work[]): void {
    const started = works.map((work) => {
      // The empty name is the only one that the plan has in another spelling.
      const task = (this.tasks.get(work.context.name) ?? this.tasks.get("")) as LoadedTask;
      this.#works.set(task.parsed.name, work);
      return task;
    });
    for (const { parsed, body } of started) {
      const call = (): void => {
        if (!this.#settledFromOutside.has(parsed.name)) callTask(this, parsed, body);
      };
      // An event releases the task, and events are never delivered on the publisher's stack.
      if (parsed.after.size > 0) this.#context.runNow(() => afterImmediates(1, call));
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
