import type { Decision } from "../../../machines/plan/dependencies/readiness.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import { longestBackoff } from "../../../machines/plan/state/spec.js";
import { isThenable } from "../../../machines/plan/state/value-kinds.js";
import { quote } from "../../../machines/plan/state/wording.js";
import { handled } from "../deferred.js";

/** A promise is truthy, so an async callback would always say yes. */
function asBoolean(answer: unknown, task: string, field: string): boolean {
  if (!isThenable(answer)) return Boolean(answer);
  handled(Promise.resolve(answer));
  const message = `Task ${quote(task)}: \`${field}\` must return a boolean, but returned a promise.`;
  throw new PlanError("invalid-plan", message);
}

/** Asks a task's `when`. */
export function askWhen(
  { name, when }: TaskSpec,
  given: { input: unknown; results: object },
): Decision {
  try {
    return { task: name, run: asBoolean(when?.(given), name, "when") };
  } catch (error) {
    return { task: name, error };
  }
}

/** What follows a failed attempt: the wait before the next one, or none. */
export function askRetry(
  { name, retry }: TaskSpec,
  error: unknown,
  attempt: number,
): { error: unknown; retryIn?: number } {
  try {
    if (attempt > retry.times) return { error };
    if (retry.if && !asBoolean(retry.if(error, attempt), name, "retry.if")) return { error };
  } catch (thrown) {
    return { error: thrown };
  }
  return { error, retryIn: longestBackoff(retry, attempt) * (1 - retry.jitter * Math.random()) };
}
