import type { Run, RunProgress } from "../index.js";
import {
  findAffected,
  hideInherited,
  hostOfRun,
  isDropped,
  rowsAt,
  STATE_OF,
  setKey,
  type TaskRow,
  taskNamed,
} from "../internal.js";
import { hideExtras, type TaskSnapshot } from "../store/task-snapshot.js";
import type { PlanState } from "./plan-state.js";

/** What an update would take back. */
export interface Outdated {
  readonly tasks: ReadonlyMap<string, TaskRow>;
  readonly topics: ReadonlySet<string>;
}

/** Gives a hook's value as it will be after the update. */
export type Hide<Value> = (value: Value, outdated: Outdated, name: string) => Value;

/** What an update of a live run to any of these inputs would take back, if anything. It changes nothing. */
export function findOutdated(run: Run, inputs: readonly unknown[]): Outdated | undefined {
  const { ledger, inputReads } = hostOfRun(run);
  const readers = inputs
    .flatMap((input) => inputReads.readersOfChange(input) ?? [])
    .flatMap((name) => taskNamed(ledger, name) ?? [])
    .filter((task) => !isDropped(task));
  if (readers.length === 0) return undefined;
  const { causes } = findAffected(ledger, readers, "input", () => false);
  const tasks = [...causes.keys()];
  const topics = tasks.flatMap((task) => rowsAt(ledger, task.links.writes));
  return {
    tasks: new Map(tasks.map((task) => [task.name, task])),
    topics: new Set(topics.map(({ name }) => name)),
  };
}

export const hideTask: Hide<TaskSnapshot | undefined> = (task, { tasks }, name) => {
  if (!task || !tasks.has(name)) return task;
  return hideExtras({
    state: "waiting",
    attempts: 0,
    progress: 0,
    startedAt: undefined,
    endedAt: undefined,
    reason: undefined,
    ...(task.paused && { paused: true }),
    result: undefined,
    error: undefined,
    latest: undefined,
    isRefreshing: false,
    lastError: task.lastError,
    previous: task.state === "done" ? task.result : task.previous,
  });
};

export const hideValue: Hide<unknown> = (value, { tasks, topics }, name) =>
  tasks.has(name) || topics.has(name) ? undefined : value;

export const hideProgress: Hide<RunProgress> = (progress, { tasks }) => {
  const next = { ...progress };
  let sum = progress.fraction * progress.total;
  for (const task of tasks.values()) {
    next[STATE_OF[task.phase]]--;
    next.waiting++;
    sum -= task.outcome ? 1 : task.progress;
  }
  return { ...next, fraction: Math.max(0, sum / progress.total) };
};

function without(record: object, { tasks }: Outdated): Record<string, unknown> {
  if (!Object.keys(record).some((name) => tasks.has(name))) return record as never;
  const rest: Record<string, unknown> = {};
  for (const name of Object.getOwnPropertyNames(record)) {
    const isShown = Object.prototype.propertyIsEnumerable.call(record, name) && !tasks.has(name);
    if (isShown) setKey(rest, name, Reflect.get(record, name));
    else hideInherited(rest, name);
  }
  return rest;
}

export function hideOutcomes(state: PlanState, outdated: Outdated | undefined): PlanState {
  if (!outdated) return state;
  const { results, errors } = state;
  return { ...state, results: without(results, outdated), errors: without(errors, outdated) };
}
