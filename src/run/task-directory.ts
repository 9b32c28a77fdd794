import type { AnyActorRef } from "xstate";
import type { TaskSpec } from "../../machines/plan/spec.js";
import type { TaskOrder } from "../../machines/task/task-event.js";
import { TaskHost } from "./task-host.js";
import type { RunPort, TaskActor, TaskPort } from "./task-port.js";

export type Send = (actor: TaskActor, event: TaskOrder) => void;

/** The tasks of one run by id, and which of them stream which topic. */
export class TaskDirectory {
  readonly #tasks = new Map<number, TaskHost>();
  readonly #streamers = new Map<string, Set<TaskPort>>();

  constructor(
    private readonly run: RunPort,
    private readonly parent: AnyActorRef,
  ) {}

  /** A handle may ask for a task before the order to create it has been sent. */
  ensure(id: number, spec: TaskSpec, attempts: number): TaskHost {
    let task = this.#tasks.get(id);
    if (!task) {
      task = new TaskHost(this.run, this.parent, id, spec, attempts);
      this.#tasks.set(id, task);
    }
    return task;
  }

  get(id: number): TaskHost {
    return this.#tasks.get(id) as TaskHost;
  }

  all(): Iterable<TaskHost> {
    return this.#tasks.values();
  }

  listen(task: TaskPort, topic: string, listening: boolean): void {
    const streamers = this.#streamers.get(topic) ?? new Set();
    if (listening) this.#streamers.set(topic, streamers.add(task));
    else if (streamers.delete(task) && streamers.size === 0) this.#streamers.delete(topic);
  }

  streamersOf(topic: string): Iterable<TaskPort> {
    return this.#streamers.get(topic) ?? [];
  }
}
