import { type Expectation, Fields, isName, NAME, POSITIVE_COUNT } from "../../internal.js";
import {
  DURATION,
  parseQueueOptions,
  type QueueOptions,
  type QueueSettings,
} from "../queue-options.js";

export interface ExecutorOptions extends QueueOptions {
  /**
   * A name by which a restarted coordinator finds its jobs again: a run takes over an unfinished one
   * of that name, plan and input. The executor then serves one run at a time.
   * Default: none, and any number of runs.
   */
  runId?: string | undefined;
  /**
   * The tasks whose bodies go to workers, as names or as a test of a name. Default: all that the
   * plan declares with a function as their body.
   */
  tasks?: string | readonly string[] | ((name: string) => boolean) | undefined;
  /** The most bytes of one encoded value, in either direction. Default: 1,048,576. */
  maxPayload?: number | undefined;
  /** How long Redis keeps a run whose coordinator is silent. Default: a day. */
  expiry?: number | undefined;
}

export interface ExecutorSettings extends QueueSettings {
  readonly runId: string | undefined;
  readonly tasks: ReadonlySet<string> | ((name: string) => boolean) | undefined;
  readonly maxPayload: number;
  readonly expiry: number;
}

const TASKS: Expectation<ExecutorOptions["tasks"]> = [
  "a name, a list of names or a function",
  (value) => typeof value === "function" || [value].flat().every(isName),
];

export function parseExecutorOptions(options: ExecutorOptions): ExecutorSettings {
  const fields = new Fields("createExecutor");
  const shared = parseQueueOptions(fields, options, ["runId", "tasks", "maxPayload", "expiry"]);
  const tasks = fields.optional("tasks", options.tasks, TASKS);
  const maxPayload = fields.optional("maxPayload", options.maxPayload, POSITIVE_COUNT) ?? 2 ** 20;
  return {
    ...shared,
    runId: fields.optional("runId", options.runId, NAME),
    tasks: tasks === undefined || typeof tasks === "function" ? tasks : new Set([tasks].flat()),
    // It travels as JSON, which has no Infinity.
    maxPayload: Math.min(maxPayload, Number.MAX_SAFE_INTEGER),
    expiry: fields.optional("expiry", options.expiry, DURATION) ?? 86_400_000,
  };
}
