import type { PlanError, TaskChange, TaskHandle } from "../index.js";
import type { ObservedRun } from "./checks.js";
import { endReasonOf } from "./end-reason.js";
import type { LogLevel } from "./log-options.js";
import { printableJson } from "./text.js";

type LogEntry = [level: LogLevel, message: string];

export const formatDuration = (ms: number): string => `${Math.round(ms)}ms`;

function find(run: ObservedRun, name: string): TaskHandle | undefined {
  try {
    return run.task(name);
  } catch (error) {
    if ((error as PlanError).code === "undeclared") return undefined;
    throw error;
  }
}

function formatTaskEnd({ state, at }: TaskChange, task: TaskHandle | undefined): LogEntry {
  const before = task?.history.at(-2);
  const took = before?.state === "running" ? ` after ${formatDuration(at - before.at)}` : "";
  const why = task && endReasonOf(task);
  const message = `${state}${took}${why === undefined ? "" : `: ${printableJson(why)}`}`;
  if (state === "failed") return ["error", message];
  const wasNotNeeded = task?.actor.getSnapshot().context.reason?.code === "not-needed";
  return [state === "done" || wasNotNeeded ? "info" : "warn", message];
}

/** Gives a function that turns each change of a run's tasks into a log entry. */
export function createTaskChangeFormatter(run: ObservedRun): (change: TaskChange) => LogEntry {
  // A run with `keep` may have forgotten a task by the time that its end is logged.
  const unsettled = new Map<string, TaskHandle | undefined>();
  return (change) => {
    const { name, state, attempts } = change;
    const task = unsettled.get(name) ?? find(run, name);
    unsettled.set(name, task);
    if (state === "ready") return ["debug", "ready"];
    if (state === "waiting") return ["warn", `will retry: attempt ${attempts} failed`];
    if (state === "running")
      return ["info", `running${attempts > 1 ? ` attempt ${attempts}` : ""}`];
    unsettled.delete(name);
    return formatTaskEnd(change, task);
  };
}
