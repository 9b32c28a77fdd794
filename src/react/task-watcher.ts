import type { InspectionEvent } from "xstate";
import type { Report, Run, Subscription, TaskHandle, TaskReport } from "../index.js";
import { ifDeclared } from "./names.js";

/** In place of a name: the arrival of any new task. */
export const ADDED = Symbol("added");

type Subject = string | typeof ADDED;

/**
 * Tells each hook of a run about its own task only, once per turn. It listens to the actor system,
 * which is the one place that names a task when it is added or reports progress.
 */
class TaskWatcher {
  readonly #listeners = new Map<Subject, Set<() => void>>();
  readonly #changed = new Set<Subject>();
  #subscriptions: Subscription[] = [];
  #census: { total: number; tasks: Report["tasks"] } | undefined;
  #preview: { of: unknown; report: Report } | undefined;

  constructor(private readonly run: Run) {}

  watch(subject: Subject, listener: () => void): () => void {
    if (this.#listeners.size === 0) this.#connect();
    const listeners = this.#listeners.get(subject) ?? new Set();
    this.#listeners.set(subject, listeners.add(listener));
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#listeners.delete(subject);
      if (this.#listeners.size > 0) return;
      for (const subscription of this.#subscriptions.splice(0)) subscription.unsubscribe();
    };
  }

  /** `run.task` searches all names before it refuses one, so after one miss the census answers. */
  find(name: string): TaskHandle | undefined {
    const tasks = this.#currentCensus();
    if (tasks && !Object.hasOwn(tasks, name)) return undefined;
    const task = ifDeclared(() => this.run.task(name));
    if (!task) this.#takeCensus();
    return task;
  }

  /** The task's entry in a report that all hooks share, and that may be some turns old. */
  recall(name: string): TaskReport | undefined {
    const tasks = this.#currentCensus() ?? this.#takeCensus();
    return Object.hasOwn(tasks, name) ? tasks[name] : undefined;
  }

  /**
   * A report that all hooks share, for a run that may not have started. Asking such a run for a
   * task makes the task's actor, which an inspector would show even if React throws the run away.
   */
  preview(): Report | undefined {
    const { waiting, total } = this.run.progress();
    const of = this.run.actor.getSnapshot();
    if (waiting < total) this.#preview = undefined;
    else if (this.#preview?.of !== of) this.#preview = { of, report: this.run.report() };
    return this.#preview?.report;
  }

  /** A census holds until a task is added. */
  #currentCensus(): Report["tasks"] | undefined {
    if (this.#census && this.#census.total !== this.run.progress().total) this.#census = undefined;
    return this.#census?.tasks;
  }

  #takeCensus(): Report["tasks"] {
    this.#census = { total: this.run.progress().total, tasks: this.run.report().tasks };
    return this.#census.tasks;
  }

  #connect(): void {
    this.#subscriptions = [
      this.run.actor.system.inspect((event) => this.#note(event)),
      this.run.on("change", () => this.#notify()),
    ];
  }

  /** Another actor of the system may have a task's name as its id, which costs one idle look. */
  #note({ type, actorRef }: InspectionEvent): void {
    if (type === "@xstate.actor") this.#changed.add(ADDED);
    else if (type !== "@xstate.snapshot") return;
    const { id } = actorRef as { id?: string };
    if (id !== undefined && this.#listeners.has(id)) this.#changed.add(id);
  }

  #notify(): void {
    for (const subject of this.#changed) {
      this.#changed.delete(subject);
      for (const listener of [...(this.#listeners.get(subject) ?? [])]) listener();
    }
  }
}

const watchers = new WeakMap<Run, TaskWatcher>();

export function watcherOf(run: Run): TaskWatcher {
  if (!watchers.has(run)) watchers.set(run, new TaskWatcher(run));
  return watchers.get(run) as TaskWatcher;
}
