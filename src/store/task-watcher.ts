import type { Run, Subscription } from "../index.js";
import { ledgerOf } from "../internal.js";

/** In place of a name: the arrival of any new task. */
export const ADDED = Symbol("added");

type Subject = string | typeof ADDED;

/** Tells each store of a run about its own task only, once per turn. */
class TaskWatcher {
  readonly #listeners = new Map<Subject, Set<() => void>>();
  #subscription: Subscription | undefined;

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

  #connect(): void {
    let known = ledgerOf(this.run).nextId;
    this.#subscription = this.run.on("change", ({ tasks }) => {
      const { nextId } = ledgerOf(this.run);
      const subjects: readonly Subject[] = nextId === known ? tasks : [ADDED, ...tasks];
      known = nextId;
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
