import type { TaskReport, TaskState } from "../index.js";
import { isRefreshing, lastErrorOf, latestOf, reportTask, type TaskRow } from "../internal.js";

/** A task's entry in the report, with its outcome. A `state` of `"done"` narrows `result`. */
export type TaskSnapshot<Result = unknown, Failure = unknown> = Omit<TaskReport, "state"> & {
  /** Its last result, while it is on its way again after a rerun or an update. */
  previous?: Result | undefined;
  /** Its result, or the one that a refresh is replacing. It is never from another input. */
  latest?: Result | undefined;
  /** Whether a refresh is calling its body, or has set it going. */
  isRefreshing?: boolean;
  /** The error of its latest failed call, until a call succeeds. */
  lastError?: Failure | undefined;
} & (
    | { state: "done"; result: Result; error: undefined }
    | { state: "failed"; result: undefined; error: Failure }
    | { state: Exclude<TaskState, "done" | "failed">; result: undefined; error: undefined }
  );

export function snapshotOf(task: TaskRow): TaskSnapshot {
  const outcome = task.outcome?.value;
  return {
    ...reportTask(task),
    result: outcome?.state === "done" ? outcome.result : undefined,
    error: outcome?.state === "failed" ? outcome.error : undefined,
    latest: latestOf(task)?.value,
    isRefreshing: isRefreshing(task),
    lastError: lastErrorOf(task),
    previous: task.reruns?.previous?.value,
  } as TaskSnapshot;
}

/**
 * An entry is copied, compared and serialized as its report and its outcome, along with what a
 * refresh adds to them. Its other members can only be read.
 */
export function hideExtras(task: TaskSnapshot): TaskSnapshot {
  const hide = (key: keyof TaskSnapshot): unknown =>
    Object.defineProperty(task, key, { enumerable: false });
  if (Object.is(task.latest, task.result)) hide("latest");
  if (!task.isRefreshing) hide("isRefreshing");
  if (task.state !== "done" || !task.lastError) hide("lastError");
  return task;
}
