import type { Decision } from "../../../machines/plan/dependencies/readiness.js";
import { lacksKeys } from "../../../machines/plan/limits/keys.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import { longestBackoff } from "../../../machines/plan/state/spec.js";
import { isPlainObject, isThenable } from "../../../machines/plan/state/value-kinds.js";
import { describeValue, quote } from "../../../machines/plan/state/wording.js";
import { handled } from "../deferred.js";

/** A promise is truthy, so an async callback would always say yes. */
function asBoolean(answer: unknown, task: string, field: string): boolean {
  return isThenable(answer) ? refuseAnswer(task, field, "a boolean", answer) : Boolean(answer);
}

/** Refuses what a callback returned. */
function refuseAnswer(
  task: string,
  field: string,
  expected: string,
  answer: unknown,
  details = {},
): never {
  const given = isThenable(answer) ? "a promise" : describeValue(answer);
  if (isThenable(answer)) handled(Promise.resolve(answer));
  const message = `Task ${quote(task)}: \`${field}\` must return ${expected}, but returned ${given}.`;
  throw new PlanError("invalid-plan", message, details);
}

/** Asks a task's `when`, unless it is past that, and then its key functions. */
export function decideStart(task: TaskRow, given: { input: unknown; results: object }): Decision {
  const { name, when, keys } = task.links.spec;
  try {
    const isPastWhen = !when || task.unmet.passedWhen || task.attempts > 0;
    if (!isPastWhen && !asBoolean(when(given), name, "when")) return { task: name, run: false };
    if (!lacksKeys(task)) return { task: name, run: true };
    const chosen = new Map<string, string>();
    for (const [resource, keyOf] of keys) {
      const key = typeof keyOf === "string" ? keyOf : keyOf(given);
      if (typeof key !== "string")
        refuseAnswer(name, `uses[${quote(resource)}].key`, "a string", key);
      chosen.set(resource, key);
    }
    return { task: name, run: true, keys: chosen };
  } catch (error) {
    return { task: name, error };
  }
}

/** Jitter shortens a wait, unless that is the least that a server allows. */
function backoffAfter(
  { name, retry }: TaskSpec,
  error: unknown,
  attempt: number,
  used: number,
): number {
  const longest = longestBackoff(retry, used);
  const jitter = retry.jitter * Math.random();
  if (!retry.delayFor) return longest * (1 - jitter);
  const answer = retry.delayFor(error, attempt);
  const isLeast = isPlainObject(answer) && "atLeast" in answer;
  const given = isLeast ? answer.atLeast : answer;
  if (typeof given !== "number" || !Number.isFinite(given)) {
    const expected = "a finite number of milliseconds, or `{ atLeast }` with one";
    refuseAnswer(name, "retry.delay", expected, given, { cause: error });
  }
  const delay = Math.max(0, given);
  if (!isLeast) return Math.min(delay, longest) * (1 - jitter);
  return Math.max(delay, Math.min(delay * (1 + jitter), longest));
}

/** What follows a failed attempt: the wait before the next one, or none. `used` leaves out the lost attempts. */
export function askRetry(
  spec: TaskSpec,
  error: unknown,
  attempt: number,
  used: number,
): { error: unknown; retryIn?: number } {
  const { name, retry } = spec;
  try {
    if (used > retry.times) return { error };
    if (retry.if && !asBoolean(retry.if(error, attempt), name, "retry.if")) return { error };
    return {
      error,
      retryIn: backoffAfter(spec, error, attempt, used),
    };
  } catch (thrown) {
    return { error: thrown };
  }
}

/** Asks a task's `undoOnError`. One that throws cannot say that nothing was done. */
export function mayHaveWorked({ undoOnError }: TaskSpec, error: unknown): boolean {
  try {
    const answer = typeof undoOnError === "function" ? undoOnError(error) : undoOnError;
    if (isThenable(answer)) handled(Promise.resolve(answer));
    return Boolean(answer);
  } catch {
    return true;
  }
}
