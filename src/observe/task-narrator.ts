import type { PlanError, TaskChange, TaskHandle } from "../index.js";
import type { ObservedRun } from "./checks.js";
import type { LogLevel } from "./log-options.js";
import { printableJson } from "./text.js";
import { whyEnded } from "./why-ended.js";

type Entry = [level: LogLevel, words: string];

export const duration = (ms: number): string => `${Math.round(ms)}ms`;

function find(run: ObservedRun, name: string): TaskHandle | undefined {
  try {
    return run.task(name);
  } catch (error) {
    if ((error as PlanError).code === "undeclared") return undefined;
    throw error;
  }
}

function tellEnding({ state, at }: TaskChange, task: TaskHandle | undefined): Entry {
  const before = task?.history.at(-2);
  const took = before?.state === "running" ? ` after ${duration(at - before.at)}` : "";
  const why = task && whyEnded(task);
  const words = `${state}${took}${why === undefined ? "" : `: ${printableJson(why)}`}`;
  if (state === "failed") return ["error", words];
  const isRoutine = task?.actor.getSnapshot().context.reason?.code === "not-needed";
  return [state === "done" || isRoutine ? "info" : "warn", words];
}

/** Gives a function that puts each change of a run's tasks into words. */
export function createTaskNarrator(run: ObservedRun): (change: TaskChange) => Entry {
  // A run with `keep` may have forgotten a task by the time that its ending is told.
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
    return tellEnding(change, task);
  };
}
