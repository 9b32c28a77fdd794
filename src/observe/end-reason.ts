import { PlanError, type TaskHandle } from "../index.js";
import { summariseError } from "./summarise.js";

export interface Failure {
  /** The task that failed in each nested plan, from the outermost. It is empty for any other body. */
  path: string[];
  /** What the innermost task threw. */
  error: unknown;
}

/** Follows a nested plan's failure down to the task that caused it. */
export function unwrapFailure(thrown: unknown): Failure {
  const path: string[] = [];
  let error = thrown;
  while (error instanceof PlanError && error.code === "failed" && error.report) {
    const { cause, report } = error;
    const failed = Object.entries(report.errors).find(([, each]) => each === cause);
    if (!failed) break;
    path.push(failed[0]);
    error = cause;
  }
  return { path, error };
}

/** Why a task failed or was cancelled. It is undefined for any other task. */
export function endReasonOf({ actor }: TaskHandle): string | undefined {
  const { value, context } = actor.getSnapshot();
  return value === "failed" ? summariseError(context.error) : context.reason?.message;
}
