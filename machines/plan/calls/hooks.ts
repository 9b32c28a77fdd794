import type { TaskRow } from "../state/rows.js";
import { STATE_OF } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import type { TaskCall } from "./record.js";
import { editCalls } from "./record.js";

export const MOST_CALLS = 20;

/** What a row with no record says of its task's only call. */
function impliedCalls({ attempts, startedAt, endedAt, phase, outcome }: TaskRow): TaskCall[] {
  if (attempts !== 1 || startedAt === undefined) return [];
  const call = { attempt: 1, startedAt };
  const ended = outcome?.value;
  if (!ended || endedAt === undefined) return STATE_OF[phase] === "running" ? [call] : [];
  if (ended.state === "failed")
    return [{ ...call, endedAt, outcome: "failed", error: ended.error }];
  return [{ ...call, endedAt, outcome: ended.state === "done" ? "done" : "aborted" }];
}

export const callsOf = (task: TaskRow): readonly TaskCall[] =>
  task.calls?.latest.value ?? impliedCalls(task);

export function lastErrorOf({ calls, outcome, attempts }: TaskRow): unknown {
  if (calls) return calls.lastError?.value;
  return attempts > 0 && outcome?.value.state === "failed" ? outcome.value.error : undefined;
}

/** The attempts that count against a task's `retry`. */
export const attemptsUsed = ({ attempts, calls }: TaskRow): number => attempts - (calls?.lost ?? 0);

export function beginCall(task: TaskRow, startedAt: number): void {
  if (!task.calls && task.attempts === 1) return;
  const record = editCalls(task);
  const earlier = record.latest.value.slice(1 - MOST_CALLS);
  record.latest = new Box([...earlier, { attempt: task.attempts, startedAt }]);
}

/** The same calls, with the last one ended if it is at work. */
export function withEnd(calls: readonly TaskCall[], end: Partial<TaskCall>): readonly TaskCall[] {
  const last = calls.at(-1);
  if (!last || last.outcome) return calls;
  return [...calls.slice(0, -1), { attempt: last.attempt, startedAt: last.startedAt, ...end }];
}

/** Ends the call that is at work, if one is. Its task must still be running. */
export function endCall(task: TaskRow, end: Omit<TaskCall, "attempt" | "startedAt">): void {
  if (!task.calls && end.outcome === "done") return;
  const calls = callsOf(task);
  const ended = withEnd(calls, end);
  if (ended === calls) return;
  const record = editCalls(task);
  record.latest = new Box(ended);
  if (end.outcome !== "done" && end.outcome !== "failed") return;
  record.lastError = end.outcome === "failed" ? new Box(end.error) : undefined;
  record.crashes = 0;
}

/** A body that gets further is not the one that kills its process. */
export function forgetCrashes(task: TaskRow): void {
  if (task.calls?.crashes) editCalls(task).crashes = 0;
}

/** Writes down what a settled task's row says of its call, before a rerun clears the row. */
export function keepCalls(task: TaskRow): void {
  if (task.calls || task.startedAt === undefined) return;
  const [latest, lastError] = [new Box(impliedCalls(task)), new Box(lastErrorOf(task))];
  Object.assign(editCalls(task), { latest, lastError });
}

/** A task that starts over has all its retries again. */
export function resetCounts(task: TaskRow): void {
  if (task.calls) Object.assign(editCalls(task), { lost: 0, crashes: 0 });
}

/** The calls of a refresh are calls of its task. */
export function adoptCalls(task: TaskRow, refresh: TaskRow): void {
  const latest = [...callsOf(task), ...callsOf(refresh)].slice(-MOST_CALLS);
  const record = editCalls(task);
  record.latest = new Box(latest);
  if (refresh.phase === "done") record.lastError = undefined;
  else if (refresh.outcome?.value.state === "failed")
    record.lastError = new Box(refresh.outcome.value.error);
}
