import type { TaskReport, TaskState } from "../index.js";
import { reportTask, type TaskRow } from "../internal.js";

/** A task's entry in the report, with its outcome. A `state` of `"done"` narrows `result`. */
export type TaskSnapshot<Result = unknown, Failure = unknown> = Omit<TaskReport, "state"> & {
  /** Its last result, while it is on its way again after a rerun or an update. */
  previous?: Result | undefined;
  /** In `useTask`: the error of its latest failed call, until a call succeeds. */
  lastError?: unknown;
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
    previous: task.reruns?.previous?.value,
  } as TaskSnapshot;
}
