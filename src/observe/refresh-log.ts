import type { TaskHandle } from "../index.js";
import { failedRefreshOf } from "./calls.js";
import type { ObservedRun } from "./checks.js";
import { findTask, formatFailure } from "./task-log-entries.js";
import { quoteName } from "./text.js";

/** Gives a function that logs the failed refreshes of some tasks, which change no task's state. */
export function createRefreshLog(
  run: ObservedRun,
  warn: (at: number, message: string) => void,
): (names: readonly string[]) => void {
  const logged = new WeakMap<TaskHandle, { key: string; error: unknown }>();
  return (names) => {
    for (const name of names) {
      const task = findTask(run, name);
      const call = task && failedRefreshOf(task);
      if (!task || !call) continue;
      const { attempt, startedAt, endedAt = startedAt, error } = call;
      const key = `${attempt} ${startedAt}`;
      const last = logged.get(task);
      if (last?.key === key && last.error === error) continue;
      logged.set(task, { key, error });
      warn(endedAt, `task ${quoteName(name)} refresh failed${formatFailure(error)}`);
    }
  };
}
