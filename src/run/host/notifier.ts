import type { RunStatus } from "../../../machines/plan/state/report-types.js";
import { Listeners } from "../listeners.js";
import type { NotifierPort, TaskPort } from "../task/task-port.js";
import type { PlanChange, TaskChange } from "../types/changes.js";

/** A value for a topic's listeners. A name that is forgotten and used again has another `row`. */
export interface TopicValue {
  row: number;
  /** Counts a topic's events, or a task's reruns. */
  serial: number;
  value: unknown;
}

/**
 * Listeners to a topic are kept under this key, apart from those to `task`, `plan` and `change`.
 */
export const topicKey = (topic: string): string => `topic ${topic}`;

/** Collects what a run's listeners are to be told, until a turn delivers it. */
export class Notifier implements NotifierPort {
  readonly listeners = new Listeners();
  readonly #changedTasks = new Set<string>();

  constructor(private readonly requestTurn: () => void) {}

  taskState({ id: row, reruns: serial }: TaskPort, change: TaskChange, value: unknown): void {
    if (change.state === "done") this.topicValue(change.name, { row, serial, value });
    this.listeners.post("task", change);
  }

  taskChanged(name: string): void {
    if (this.listeners.wants("change")) this.#changedTasks.add(name);
    this.requestTurn();
  }

  topicValue(topic: string, value: TopicValue): void {
    this.listeners.post(topicKey(topic), value);
  }

  status(status: RunStatus, at: number): void {
    this.listeners.post("plan", { type: "plan", status, at } satisfies PlanChange);
    this.requestTurn();
  }

  /** Delivers all notifications, the last of which is the turn's one `change`. */
  endTurn(): void {
    if (this.listeners.wants("change")) {
      this.listeners.post("change", { type: "change", tasks: [...this.#changedTasks] });
    }
    if (this.#changedTasks.size > 0) this.#changedTasks.clear();
    this.listeners.deliver();
  }
}
