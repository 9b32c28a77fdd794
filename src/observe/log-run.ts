import type { RunStatus, Subscription } from "../index.js";
import { callSafely, isFinalState } from "../internal.js";
import { isRun, type ObservedRun, throwInvalidArgument } from "./checks.js";
import { wasReleased } from "./end-reason.js";
import { LEVELS, type LogLevel, type LogOptions, parseLogOptions } from "./log-options.js";
import { createRefreshLog } from "./refresh-log.js";
import { summarise } from "./summarise.js";
import { createTaskChangeFormatter, formatDuration } from "./task-log-entries.js";
import { printableJson, quoteName, truncate } from "./text.js";
import { UndoLog } from "./undo-log.js";

const MAX_VALUE_LENGTH = 500;

const LEVEL_OF: Record<RunStatus, LogLevel> = {
  running: "info",
  paused: "info",
  stopping: "info",
  done: "info",
  failed: "error",
  cancelled: "warn",
};

/**
 * Logs a line for each change of a run, from now until it ends or `unsubscribe` is called.
 *
 * @example
 * logRun(plan.start(), { level: "warn", log: console.error });
 */
export function logRun(run: ObservedRun, options: LogOptions = {}): Subscription {
  if (!isRun(run)) throwInvalidArgument("logRun", "a run", run);
  const { level: minLevel, log } = parseLogOptions(options);
  const { id, topics } = run.outline();
  const startedAt = run.now();
  const formatTaskChange = createTaskChangeFormatter(run);

  function print(at: number, level: LogLevel, message: string): void {
    if (LEVELS.indexOf(level) > LEVELS.indexOf(minLevel)) return;
    const time = formatDuration(Math.max(0, at - startedAt));
    callSafely(log, `+${time} ${level} ${quoteName(id)} ${message}`);
  }

  /** A release ends the tasks only in this process, so their cancellations are left out. */
  function write(at: number, level: LogLevel, message: string): void {
    if (!wasReleased(run)) print(at, level, message);
  }

  const undos = new UndoLog(run, startedAt, write);
  const logRefreshes = createRefreshLog(run, (at, message) => {
    if (at >= startedAt) write(at, "warn", message);
  });
  const subscriptions = [
    run.on("plan", ({ status, at }) => {
      undos.catchUp();
      if (isFinalState(status)) undos.logOtherFailures(at);
      write(at, LEVEL_OF[status], `run ${status}`);
      if (isFinalState(status) && wasReleased(run)) print(at, "info", "run released");
    }),
    run.on("change", ({ tasks }) => {
      undos.catchUp(tasks);
      logRefreshes(tasks);
    }),
    run.on("task", (change) => {
      undos.catchUp();
      for (const [level, message] of formatTaskChange(change)) {
        write(change.at, level, `task ${quoteName(change.name)} ${message}`);
      }
    }),
    ...(minLevel === "debug" ? topics : []).map(({ name }) =>
      run.subscribe(name, (value) => {
        const shown = truncate(printableJson(summarise(value)), MAX_VALUE_LENGTH);
        write(run.now(), "debug", `topic ${quoteName(name)} got ${shown}`);
      }),
    ),
  ];
  return {
    unsubscribe(): void {
      for (const subscription of subscriptions) subscription.unsubscribe();
    },
  };
}
