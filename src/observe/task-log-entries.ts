import type { PlanError, TaskChange, TaskHandle } from "../index.js";
import type { ObservedRun } from "./checks.js";
import { unwrapFailure } from "./end-reason.js";
import { pluralize } from "./format.js";
import type { LogLevel } from "./log-options.js";
import { summariseError } from "./summarise.js";
import { printableJson, quoteName } from "./text.js";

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

/** A nested plan's task is named outside the quotes, so that its own quotes need no escapes. */
function formatEndReason({ actor }: TaskHandle): string {
  const { value, context } = actor.getSnapshot();
  if (value !== "failed") return context.reason ? `: ${printableJson(context.reason.message)}` : "";
  const { path, error } = unwrapFailure(context.error);
  const nested = path.map((name) => `: task ${quoteName(name)} failed`).join("");
  return `${nested}: ${printableJson(summariseError(error))}`;
}

function formatMissedEvents(task: TaskHandle | undefined): LogEntry[] {
  return Object.entries(task?.report().missed ?? {}).map(([topic, count]) => [
    "warn",
    `missed ${pluralize(count, "event")} of topic ${quoteName(topic)}`,
  ]);
}

function formatTaskEnd({ state, at }: TaskChange, task: TaskHandle | undefined): LogEntry {
  const before = task?.history.at(-2);
  const took = before?.state === "running" ? ` after ${formatDuration(at - before.at)}` : "";
  const message = `${state}${took}${task ? formatEndReason(task) : ""}`;
  if (state === "failed") return ["error", message];
  const wasNotNeeded = task?.actor.getSnapshot().context.reason?.code === "not-needed";
  return [state === "done" || wasNotNeeded ? "info" : "warn", message];
}

/** Gives a function that turns each change of a run's tasks into log entries. */
export function createTaskChangeFormatter(run: ObservedRun): (change: TaskChange) => LogEntry[] {
  // A run with `keep` may have forgotten a task by the time that its end is logged.
  const unsettled = new Map<string, TaskHandle | undefined>();
  return (change) => {
    const { name, state, attempts } = change;
    const task = unsettled.get(name) ?? find(run, name);
    unsettled.set(name, task);
    if (state === "ready") return [["debug", "ready"]];
    if (state === "waiting") return [["warn", `will retry: attempt ${attempts} failed`]];
    if (state === "running")
      return [["info", `running${attempts > 1 ? ` attempt ${attempts}` : ""}`]];
    unsettled.delete(name);
    return [...formatMissedEvents(task), formatTaskEnd(change, task)];
  };
}
