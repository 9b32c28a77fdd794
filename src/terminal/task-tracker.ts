import type { Run, Subscription, TaskHandle } from "../index.js";
import { isFinalState } from "../internal.js";
import { rowOfActor } from "../observe/find-ledger.js";
import { undosOf } from "../observe/undos.js";
import { waitCauseOf } from "../observe/wait-cause.js";

/** What `showRun` uses of a run. A run of any plan fits, whatever its types. */
export type ShownRun = Pick<
  Run,
  | "status"
  | "outline"
  | "now"
  | "on"
  | "task"
  | "subscribe"
  | "has"
  | "explain"
  | "progress"
  | "report"
> & { readonly done: Promise<unknown> };

export type Group =
  "running" | "retrying" | "paused" | "ready" | "waiting" | "done" | "failed" | "cancelled";

export interface TrackedTask {
  readonly handle: TaskHandle;
  /** Its place in the plan. */
  readonly position: number;
  group: Group;
  /** Set for an undo: the name of the task that it undoes. */
  readonly undoes?: string;
}

/** Of the tasks that the run has forgotten, this many failures and late readers are kept. */
export const MAX_LISTED = 20;

function groupOf(handle: TaskHandle): Group {
  const { state } = handle;
  if (state !== "waiting") return state;
  if (handle.report().paused) return "paused";
  return handle.actor.getSnapshot().matches({ waiting: "backoff" }) ? "retrying" : state;
}

/** Keeps a run's tasks in groups by state, at a cost that follows the changes and not the size. */
export class TaskTracker {
  /** Each has its tasks in the order in which they entered it. */
  readonly groups: Record<Group, Set<TrackedTask>> = {
    running: new Set(),
    retrying: new Set(),
    paused: new Set(),
    ready: new Set(),
    waiting: new Set(),
    done: new Set(),
    failed: new Set(),
    cancelled: new Set(),
  };
  /** The settled tasks that missed events of a topic. */
  readonly lateReaders = new Set<TrackedTask>();
  /** The latest tasks to be done, oldest first. */
  readonly latestDone: TrackedTask[] = [];
  retries = 0;
  /** The tasks whose work is to be undone, with their undos. */
  readonly undos = new Map<TrackedTask, TrackedTask[]>();
  /** When the run began, as far as the tasks that it remembers can tell. */
  readonly startedAt: number;
  /** When the last of its tasks changed state, if the run had ended before it was tracked. */
  readonly endedAt: number | undefined;
  readonly #tasks = new Map<string, TrackedTask>();
  readonly #subscriptions: Subscription[];
  #nextPosition = 0;

  constructor(readonly run: ShownRun) {
    for (const { name } of run.outline().tasks) this.#update(name);
    const histories = [...this.#tasks.values()].map(({ handle }) => handle.history);
    this.startedAt = histories.reduce((at, it) => Math.min(at, it[0]?.at ?? at), run.now());
    const lastAt = histories.reduce((at, it) => Math.max(at, it.at(-1)?.at ?? at), this.startedAt);
    this.endedAt = isFinalState(run.status) ? lastAt : undefined;
    this.#subscriptions = [
      run.on("task", (change) => {
        const history = change.state === "waiting" && this.#tasks.get(change.name)?.handle.history;
        if (history && waitCauseOf(change, history) === "retry") this.retries++;
        this.#update(change.name);
      }),
      run.on("change", ({ tasks }) => {
        for (const name of tasks) this.#update(name);
      }),
    ];
  }

  stop(): void {
    for (const subscription of this.#subscriptions) subscription.unsubscribe();
  }

  #update(name: string): void {
    const handle = this.run.has(name) ? this.run.task(name) : undefined;
    let task = this.#tasks.get(name);
    // The name of a task that was forgotten may be in use again.
    if (task && task.handle !== handle) {
      this.#regroup(task);
      this.#forget(task);
      task = undefined;
    }
    if (!handle) return;
    task ??= { handle, position: this.#nextPosition++, group: "waiting" };
    this.#tasks.set(name, task);
    this.#regroup(task);
    this.#updateUndos(task);
  }

  /** The undo of a nested plan that was wound up leaves no trace once it is done. */
  #updateUndos(task: TrackedTask): void {
    const { handle } = task;
    const known = this.undos.get(task) ?? [];
    if (!handle.report().undo) {
      for (const undo of known) this.groups[undo.group].delete(undo);
      this.undos.delete(task);
      return;
    }
    const undos = undosOf(this.run, handle.name).map(
      (undo, at): TrackedTask =>
        known[at] ?? {
          handle: undo,
          position: this.#nextPosition++,
          group: "waiting",
          undoes: handle.name,
        },
    );
    this.undos.set(task, undos);
    for (const undo of undos) this.#regroup(undo);
  }

  #regroup(task: TrackedTask): void {
    const group = groupOf(task.handle);
    if (this.groups[group].has(task)) return;
    this.groups[task.group].delete(task);
    this.groups[group].add(task);
    task.group = group;
    if (group === "done" && this.latestDone.push(task) > MAX_LISTED) this.latestDone.shift();
    if (isFinalState(group) && task.handle.report().missed) this.lateReaders.add(task);
    else this.lateReaders.delete(task);
  }

  #forget(task: TrackedTask): void {
    this.#tasks.delete(task.handle.name);
    const group = this.groups[task.group];
    // `remove` takes a failure back, and `keep` does not.
    const isRemoved = !rowOfActor(task.handle.actor)?.retention?.isExpired;
    if (task.group !== "failed" || isRemoved || group.size > MAX_LISTED) group.delete(task);
    if (this.lateReaders.size > MAX_LISTED) this.lateReaders.delete(task);
  }
}
