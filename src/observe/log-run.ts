import type { RunStatus, Subscription } from "../index.js";
import { isRun, type ObservedRun, refuse } from "./checks.js";
import { LEVELS, type LogLevel, type LogOptions, parseLogOptions } from "./log-options.js";
import { summarise } from "./summarise.js";
import { createTaskNarrator, duration } from "./task-narrator.js";
import { printableJson, shorten } from "./text.js";

const LONGEST_NAME = 200;
const LONGEST_VALUE = 500;

const LEVEL_OF: Record<RunStatus, LogLevel> = {
  running: "info",
  paused: "info",
  stopping: "info",
  done: "info",
  failed: "error",
  cancelled: "warn",
};

const quote = (name: string): string => printableJson(shorten(name, LONGEST_NAME));

/**
 * Logs a line for each change of a run, from now until it ends or `unsubscribe` is called.
 *
 * @example
 * logRun(plan.start(), { level: "warn", log: console.error });
 */
export function logRun(run: ObservedRun, options: LogOptions = {}): Subscription {
  if (!isRun(run)) refuse("logRun", "a run", run);
  const { level: least, log } = parseLogOptions(options);
  const { id, topics } = run.outline();
  const began = run.now();
  const narrate = createTaskNarrator(run);

  // It returns what `log` does, so that the run reports a rejection as it does a throw.
  function write(at: number, level: LogLevel, words: string): unknown {
    if (LEVELS.indexOf(level) > LEVELS.indexOf(least)) return undefined;
    return log(`+${duration(Math.max(0, at - began))} ${level} ${quote(id)} ${words}`);
  }

  const subscriptions = [
    run.on("plan", ({ status, at }) => write(at, LEVEL_OF[status], `run ${status}`)),
    run.on("task", (change) => {
      const [level, words] = narrate(change);
      return write(change.at, level, `task ${quote(change.name)} ${words}`);
    }),
    ...(least === "debug" ? topics : []).map(({ name }) =>
      run.subscribe(name, (value) => {
        const shown = shorten(printableJson(summarise(value)), LONGEST_VALUE);
        return write(run.now(), "debug", `topic ${quote(name)} got ${shown}`);
      }),
    ),
  ];
  return {
    unsubscribe(): void {
      for (const subscription of subscriptions) subscription.unsubscribe();
    },
  };
}
