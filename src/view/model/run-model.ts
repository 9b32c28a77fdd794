import type { Outline, Run, RunProgress, RunStatus } from "../../index.js";
import { isFinalState } from "../../internal.js";
import { demandedProgress } from "../../observe/demand.js";
import { type Estimate, NO_ESTIMATE, TimeLeftEstimator } from "../../observe/time-left.js";
import { failedUndosOf } from "../../observe/undos.js";
import { type CriticalPath, findCriticalPath } from "./critical-path.js";
import { type Failure, firstFailureAmong, firstFailureOf } from "./failures.js";
import { findGroups, type Groups, membersOf, NO_TASKS } from "./groups.js";
import { TaskIndex } from "./task-index.js";
import { isRestored, lastChangeOf, type TaskModel } from "./task-model.js";

/** What depends on the tasks alone, and so is kept until one of them changes. */
interface TaskSummary {
  /** Those of the run, or of the open group, in declaration order. */
  tasks: readonly TaskModel[];
  groups: Groups;
  critical: CriticalPath;
  /** Those of them that have an undo which is due or over. */
  withUndos: readonly TaskModel[];
  /** When the first task was created, and when any last changed its state. */
  origin: number;
  changedAt: number;
}

/** All that the view shows of a run, or of one group in it, at one moment. */
export interface RunModel extends TaskSummary {
  status: RunStatus;
  /** The run's limits and topics, without its tasks. */
  outline: Outline;
  /** The task whose added tasks are shown, if the model is not of the whole run. */
  group: string | undefined;
  /** Without the lazy tasks that nothing has demanded. */
  progress: RunProgress;
  /** How many settled tasks `keep` has forgotten. */
  forgotten: number;
  firstFailure: Failure | undefined;
  /** Why work could not be undone, by task. The run may no longer have such a task. */
  failedUndos: ReadonlyMap<string, unknown>;
  /** How many tasks have work to undo, and how far that is. */
  undos: { total: number; done: number; failed: number; underWay: number };
  estimate: Estimate;
  /** Every task of the run. The next update changes this map in place. */
  byName: ReadonlyMap<string, TaskModel>;
  /** Whether any task that is shown, or an undo, is yet to settle. */
  isLive: boolean;
  /** On the run's clock. It stands still unless `isLive`. */
  now: number;
}

export const hasUnsettled = ({ waiting, ready, running }: RunProgress): boolean =>
  waiting + ready + running > 0;

function failedUndosAmong(
  tasks: readonly TaskModel[],
  all: RunModel["failedUndos"],
): RunModel["failedUndos"] {
  return new Map(
    tasks.filter(({ name }) => all.has(name)).map(({ name }) => [name, all.get(name)]),
  );
}

function countUndos(
  tasks: readonly TaskModel[],
  failed: RunModel["failedUndos"],
): RunModel["undos"] {
  const others = tasks.filter(({ name }) => !failed.has(name));
  return {
    total: others.length + failed.size,
    done: others.filter(({ report }) => report.undo === "done").length,
    failed: failed.size,
    underWay: tasks.filter(({ report: { undo } }) => undo === "waiting" || undo === "running")
      .length,
  };
}

/** Builds one model after another, each from the tasks that have changed since the last. */
export class RunModelBuilder {
  readonly index: TaskIndex;
  #latest: { all: readonly TaskModel[]; summary: TaskSummary } | undefined;
  #estimator: TimeLeftEstimator | undefined;

  constructor(
    private readonly run: Run,
    private readonly group?: string,
  ) {
    this.index = new TaskIndex(run);
  }

  build(): RunModel {
    const { run, group } = this;
    const { status } = run;
    const outline = run.outline({ tasks: false });
    const allFailedUndos = failedUndosOf(run);
    // An undo can fail without a call, and so without a change of its task.
    for (const name of allFailedUndos.keys()) {
      const task = this.index.byName.get(name);
      if (task && task.report.undo !== task.handle.report().undo) this.index.markChanged([name]);
    }
    const all = this.index.update();
    if (this.#latest?.all !== all) this.#latest = { all, summary: this.#summarise(all, outline) };
    const { summary } = this.#latest;
    const progress =
      group === undefined
        ? demandedProgress(run)
        : (summary.groups.progress.get(group) ?? NO_TASKS);
    const failedUndos =
      group === undefined ? allFailedUndos : failedUndosAmong(summary.withUndos, allFailedUndos);
    const undos = countUndos(summary.withUndos, failedUndos);
    const isLive = hasUnsettled(progress) || status === "stopping" || undos.underWay > 0;
    const now = summary.tasks.length === 0 || isLive ? run.now() : summary.changedAt;
    const origin = Math.min(now, summary.origin);
    const model = {
      ...summary,
      ...{ status, outline, group, progress, isLive, origin, now, failedUndos, undos },
      forgotten: group === undefined ? run.progress().total - all.length : 0,
      firstFailure: group === undefined ? firstFailureOf(run) : firstFailureAmong(summary.tasks),
    };
    return { ...model, byName: this.index.byName, estimate: this.#estimate(model) };
  }

  #summarise(all: readonly TaskModel[], outline: Outline): TaskSummary {
    const groups = findGroups(all, this.group);
    const tasks = this.group === undefined ? all : membersOf(this.group, all, groups);
    let [origin, changedAt] = [Infinity, -Infinity];
    for (const task of tasks) {
      origin = Math.min(origin, task.createdAt);
      changedAt = Math.max(changedAt, lastChangeOf(task));
    }
    const byName = tasks === all ? this.index.byName : indexByName(tasks);
    return {
      tasks,
      groups,
      withUndos: tasks.filter(({ report }) => report.undo),
      origin,
      changedAt,
      critical: findCriticalPath(tasks, byName, outline),
    };
  }

  #estimate(model: Omit<RunModel, "estimate" | "byName">): Estimate {
    const { tasks, progress, status, origin, now, forgotten } = model;
    if (!this.#estimator) {
      // The tasks that a run has forgotten leave no times to start from.
      this.#estimator =
        forgotten === 0
          ? new TimeLeftEstimator(origin, tasks.filter(isRestored).length)
          : new TimeLeftEstimator(now, progress.fraction * progress.total - progress.cancelled);
    }
    const estimate = this.#estimator.update(now, progress);
    if (status === "running" && hasUnsettled(progress)) {
      // Tasks that are paused, or wait for something outside the run, may do so for any time.
      return progress.running + progress.ready > 0 ? estimate : NO_ESTIMATE;
    }
    if (now === origin || !(isFinalState(status) || status === "running")) return NO_ESTIMATE;
    const finished = tasks.filter(
      (task) => (task.state === "done" || task.state === "failed") && !isRestored(task),
    );
    return { perSecond: (finished.length / (now - origin)) * 1000, timeLeft: undefined };
  }
}

export const indexByName = (tasks: readonly TaskModel[]): Map<string, TaskModel> =>
  new Map(tasks.map((task) => [task.name, task]));
