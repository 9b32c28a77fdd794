import type { TaskActor, TaskChange, TaskHandle } from "../index.js";
import { isFinalState } from "../internal.js";
import type { ObservedRun } from "./checks.js";
import { summariseWithCauses, unwrapFailure } from "./end-reason.js";
import { pluralize } from "./format.js";
import type { LogLevel } from "./log-options.js";
import { printableJson, quoteName } from "./text.js";
import { waitCauseOf } from "./wait-cause.js";

type LogEntry = [level: LogLevel, message: string];

/**
 * A task as of its last change. By the time that its next is logged, the run may have forgotten it,
 * or another listener may have rerun it.
 */
interface SeenTask {
  handle: TaskHandle;
  actor: TaskActor;
  change: TaskChange | undefined;
}

export const formatDuration = (ms: number): string => `${Math.round(ms)}ms`;

export const findTask = (run: ObservedRun, name: string): TaskHandle | undefined =>
  run.has?.(name) === false ? undefined : run.task(name);

/** A nested plan's task is named outside the quotes, so that its own quotes need no escapes. */
export function formatFailure(thrown: unknown): string {
  const { path, error } = unwrapFailure(thrown);
  const nested = path.map((name) => `: task ${quoteName(name)} failed`).join("");
  return `${nested}: ${printableJson(summariseWithCauses(error))}`;
}

function formatMissedEvents(task: TaskHandle | undefined): LogEntry[] {
  return Object.entries(task?.report().missed ?? {}).map(([topic, count]) => [
    "warn",
    `missed ${pluralize(count, "event")} of topic ${quoteName(topic)}`,
  ]);
}

function formatTaskEnd({ state, at }: TaskChange, task: SeenTask | undefined): LogEntry {
  const before = task?.change;
  const took = before?.state === "running" ? ` after ${formatDuration(at - before.at)}` : "";
  if (state === "done") return ["info", `done${took}`];
  const snapshot = task?.actor.getSnapshot();
  const outcome = snapshot?.value === state ? snapshot.context : undefined;
  if (state === "failed") {
    return ["error", `failed${took}${outcome ? formatFailure(outcome.error) : ""}`];
  }
  const reason = outcome?.reason;
  const message = `cancelled${took}${reason ? `: ${printableJson(reason.message)}` : ""}`;
  return [reason?.code === "not-needed" ? "info" : "warn", message];
}

function formatRetry({ attempts }: TaskChange, task: TaskHandle | undefined): string {
  // Another listener may have rerun the task since, and so begun a call with the same number.
  const call = task?.calls.filter(({ attempt, outcome }) => attempt === attempts && outcome).at(-1);
  const why = call?.outcome === "failed" ? formatFailure(call.error) : "";
  return `will retry: attempt ${attempts} failed${why}`;
}

function formatWait(change: TaskChange, task: TaskHandle | undefined): LogEntry {
  const cause = waitCauseOf(change, task?.history ?? []);
  if (cause === "retry") return ["warn", formatRetry(change, task)];
  if (cause === "rerun") return ["info", "will run again"];
  return cause === "pause" || task?.report().paused ? ["info", "paused"] : ["debug", "waiting"];
}

export function formatChange(change: TaskChange, task: SeenTask | undefined): LogEntry[] {
  const { state, attempts } = change;
  if (isFinalState(change.state))
    return [...formatMissedEvents(task?.handle), formatTaskEnd(change, task)];
  if (state === "waiting") return [formatWait(change, task?.handle)];
  if (state === "ready") return [["debug", "ready"]];
  return [["info", attempts > 1 ? `running attempt ${attempts}` : "running"]];
}

/** Gives a function that turns each change of a run's tasks into log entries. */
export function createTaskChangeFormatter(run: ObservedRun): (change: TaskChange) => LogEntry[] {
  const unsettled = new Map<string, SeenTask>();
  return (change) => {
    const seen = unsettled.get(change.name);
    const handle = seen?.handle ?? findTask(run, change.name);
    if (!handle) return formatChange(change, undefined);
    const { actor, history } = handle;
    // Only a refresh makes a task done that is done already.
    const last = history.at(-1);
    if (change.state === "done" && last?.state === "done" && !seen && last !== change)
      return [["info", "has a new result"]];
    if (isFinalState(change.state)) unsettled.delete(change.name);
    else unsettled.set(change.name, { handle, actor, change });
    return formatChange(change, seen ?? { handle, actor, change: history.at(-2) });
  };
}
