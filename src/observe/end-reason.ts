import { PlanError, type Run, type TaskHandle } from "../index.js";
import { hasMethods } from "../internal.js";
import { summarise, summariseError } from "./summarise.js";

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

/** What was thrown and its causes. Those that a message repeats are left out. */
export function summariseWithCauses(thrown: unknown): string {
  let text = summariseError(thrown);
  for (let at = causeOf(summarise(thrown)); at !== undefined; at = causeOf(at)) {
    const { message } = Object(at);
    const cause = summariseError(at);
    if (!text.includes(typeof message === "string" ? message : cause))
      text += `, caused by ${cause}`;
  }
  return text;
}

const causeOf = (summary: unknown): unknown =>
  typeof Object(summary).message === "string" ? Object(summary).cause : undefined;

/** Whether it is a stored run that was handed on as it stood, and so was not really cancelled. */
export const wasReleased = (run: object): boolean =>
  hasMethods(run, "release") && (run as Run).actor.getSnapshot().status === "stopped";
