import type { Report, Run, Subscription, TaskHandle, TaskReport } from "../index.js";
import { ifDeclared } from "./names.js";

/** In place of a name: the arrival of any new task. */
export const ADDED = Symbol("added");

type Subject = string | typeof ADDED;

/** Tells each hook of a run about its own task only, once per turn. */
class TaskWatcher {
  readonly #listeners = new Map<Subject, Set<() => void>>();
  #subscription: Subscription | undefined;
  #total = 0;
  #knownTasks: { total: number; tasks: Report["tasks"] } | undefined;
  #preview: { of: unknown; report: Report } | undefined;

  constructor(private readonly run: Run) {}

  watch(subject: Subject, listener: () => void): () => void {
    if (this.#listeners.size === 0) this.#connect();
    const listeners = this.#listeners.get(subject) ?? new Set();
    this.#listeners.set(subject, listeners.add(listener));
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#listeners.delete(subject);
      if (this.#listeners.size === 0) this.#subscription?.unsubscribe();
    };
  }

  /** `run.task` searches all names before it refuses one, so after one miss the list of all tasks answers. */
  find(name: string): TaskHandle | undefined {
    const tasks = this.#currentTasks();
    if (tasks && !Object.hasOwn(tasks, name)) return undefined;
    const task = ifDeclared(() => this.run.task(name));
    if (!task) this.#readTasks();
    return task;
  }

  /** The task's entry in a report that all hooks share, and that may be some turns old. */
  recall(name: string): TaskReport | undefined {
    const tasks = this.#currentTasks() ?? this.#readTasks();
    return Object.hasOwn(tasks, name) ? tasks[name] : undefined;
  }

  /**
   * A report that all hooks share, for a run that may not have started. Asking such a run for a
   * task makes the task's actor, which an inspector would show even if React throws the run away.
   */
  preview(): Report | undefined {
    const of = this.run.actor.getSnapshot();
    if (of.context.ledger.hasDispatched) this.#preview = undefined;
    else if (this.#preview?.of !== of) this.#preview = { of, report: this.run.report() };
    return this.#preview?.report;
  }

  /** The list of all tasks holds until a task is added. */
  #currentTasks(): Report["tasks"] | undefined {
    if (this.#knownTasks && this.#knownTasks.total !== this.run.progress().total)
      this.#knownTasks = undefined;
    return this.#knownTasks?.tasks;
  }

  #readTasks(): Report["tasks"] {
    this.#knownTasks = { total: this.run.progress().total, tasks: this.run.report().tasks };
    return this.#knownTasks.tasks;
  }

  #connect(): void {
    this.#total = this.run.progress().total;
    this.#subscription = this.run.on("change", ({ tasks }) => {
      const { total } = this.run.progress();
      const subjects: readonly Subject[] = total === this.#total ? tasks : [ADDED, ...tasks];
      this.#total = total;
      for (const subject of subjects) {
        for (const listener of [...(this.#listeners.get(subject) ?? [])]) listener();
      }
    });
  }
}

const watchers = new WeakMap<Run, TaskWatcher>();

export function watcherOf(run: Run): TaskWatcher {
  if (!watchers.has(run)) watchers.set(run, new TaskWatcher(run));
  return watchers.get(run) as TaskWatcher;
}
