import type { Report, TaskChange, TaskHandle, TaskReport, TaskState } from "../index.js";

/** A task's entry in the report, with its outcome. A `state` of `"done"` narrows `result`. */
export type TaskSnapshot<Result = unknown> = Omit<TaskReport, "state"> &
  (
    | { state: "done"; result: Result; error: undefined }
    | { state: "failed"; result: undefined; error: unknown }
    | { state: Exclude<TaskState, "done" | "failed">; result: undefined; error: undefined }
  );

/** For the state of a task, or the status of a run. */
export const isSettled = (state: string): boolean =>
  state === "done" || state === "failed" || state === "cancelled";

/** False for a task whose first attempt was before a save, or has dropped out of its history. */
export function hasWholeHistory({ history }: TaskHandle): boolean {
  const first = history.find(({ attempts }) => attempts > 0);
  return !first || (first.state === "running" && first.attempts === 1);
}

/** One task of a report, if it has that task. */
export function snapshotIn(report: Report, name: string): TaskSnapshot | undefined {
  const entry = Object.hasOwn(report.tasks, name) ? report.tasks[name] : undefined;
  if (!entry) return undefined;
  const result = entry.state === "done" ? report.results[name] : undefined;
  const error = entry.state === "failed" ? report.errors[name] : undefined;
  return { ...entry, result, error } as TaskSnapshot;
}

/** Reads one task without the cost of a report. The times in `known` come before its history's. */
export function snapshotOf(
  { actor, history }: TaskHandle,
  known: Pick<TaskReport, "startedAt" | "endedAt"> | undefined,
): TaskSnapshot {
  const { attempts, progress, reason, result, error } = actor.getSnapshot().context;
  const { state, at } = history.at(-1) as TaskChange;
  const startedAt = known?.startedAt ?? history.find((it) => it.state === "running")?.at;
  const endedAt = known?.endedAt ?? (isSettled(state) ? at : undefined);
  return { state, attempts, progress, startedAt, endedAt, reason, result, error } as TaskSnapshot;
}
