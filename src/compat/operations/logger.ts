import { isAbsent, refuse } from "../common/checks.js";

const Level = { trace: 0, debug: 1, info: 2, warn: 3, warning: 3, error: 4, fatal: 5 } as const;
const Capitalised = {
  Trace: 0,
  Debug: 1,
  Info: 2,
  Warn: 3,
  Warning: 3,
  Error: 4,
  Fatal: 5,
} as const;

const CONSOLE_METHODS = {
  trace: "debug",
  debug: "debug",
  info: "info",
  warn: "warn",
  error: "error",
  fatal: "error",
} as const;

type LevelName = keyof typeof CONSOLE_METHODS;

/** The library's own loggers write at `info`, so they start out quiet. */
const levels = new Map<string, number>([
  ["Operation", Level.warn],
  ["OperationQueue", Level.warn],
]);

/** Writes a line at one level. Further arguments go to the console as they are. */
export interface LogMethod {
  (message: unknown, ...more: unknown[]): void;
  readonly isEnabled: boolean;
}

const formatLine = (level: LevelName, logger: string, message: unknown): string =>
  `${level.toUpperCase().padEnd(5)} [${logger}]: ${String(message)}`;

function methodOf(
  logger: Logger,
  level: LevelName,
  to: "log" | (typeof CONSOLE_METHODS)[LevelName] = CONSOLE_METHODS[level],
): LogMethod {
  const isEnabled = (): boolean => logger.currentLevel() <= Level[level];
  const method = (message: unknown, ...more: unknown[]): void => {
    if (isEnabled()) console[to](formatLine(level, logger.name, message), ...more);
  };
  return Object.defineProperty(method, "isEnabled", {
    get: isEnabled,
    enumerable: true,
  }) as LogMethod;
}

/** Writes to the console. Loggers of one name share their level. */
export class Logger {
  static readonly Level = Level;
  static readonly Levels = { ...Level, ...Capitalised };

  static loggerWithName(name: string): Logger {
    return new Logger(name);
  }

  readonly trace = methodOf(this, "trace");
  readonly debug = methodOf(this, "debug");
  readonly info = methodOf(this, "info");
  /** Writes at `info`. */
  readonly log = methodOf(this, "info", "log");
  readonly warn = methodOf(this, "warn");
  readonly error = methodOf(this, "error");
  readonly fatal = methodOf(this, "fatal");

  constructor(readonly name: string) {}

  /** The lowest level that is written. Default: `trace`. */
  currentLevel(): number {
    return levels.get(this.name) ?? Level.trace;
  }

  setLevel(level: number): void {
    if (typeof level !== "number") refuse("A log level", "a number from `Logger.Level`", level);
    levels.set(this.name, level);
  }
}

/** The `logLevel` of a constructor, which is the level of the logger of that name. */
export function levelProperty(name: string): PropertyDescriptor {
  const logger = new Logger(name);
  return {
    get: (): number => logger.currentLevel(),
    set: (level?: number | null): void => logger.setLevel(isAbsent(level) ? Level.warn : level),
    enumerable: true,
    configurable: true,
  };
}

export const quotedName = ({ name }: { name?: string | undefined }): string =>
  JSON.stringify(String(name || "Unnamed"));

/** Logs a message about an operation or a queue, whose own level overrides the logger's. */
export function logInfo(
  logger: "Operation" | "OperationQueue",
  subject: { name?: string | undefined; logLevel?: number | null | undefined },
  message: () => string,
): void {
  if ((subject.logLevel ?? (levels.get(logger) as number)) > Level.info) return;
  console.info(formatLine("info", logger, `${quotedName(subject)} ${message()}`));
}
