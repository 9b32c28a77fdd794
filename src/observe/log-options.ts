import { throwInvalidArgument } from "./checks.js";

export const LEVELS = ["error", "warn", "info", "debug"] as const;

/** Each level takes in those before it: `error`, `warn`, `info`, `debug`. */
export type LogLevel = (typeof LEVELS)[number];

export interface LogOptions {
  /** The least important lines to log. Default: `"info"`. */
  level?: LogLevel | undefined;
  /** Takes each line, which has no line break. Default: `console.log`. */
  log?: ((line: string) => void) | undefined;
}

export function parseLogOptions(options: LogOptions): {
  level: LogLevel;
  log: (line: string) => void;
} {
  if (typeof options !== "object" || !options)
    throwInvalidArgument("logRun", "an object of options", options);
  const { level = "info", log = (line: string) => console.log(line), ...others } = options;
  for (const key of Object.keys(others))
    throwInvalidArgument("logRun", "the options `level` and `log`", key);
  if (!LEVELS.includes(level)) {
    throwInvalidArgument("logRun", '"error", "warn", "info" or "debug" as `level`', level);
  }
  if (typeof log !== "function") throwInvalidArgument("logRun", "a function as `log`", log);
  return { level, log };
}
