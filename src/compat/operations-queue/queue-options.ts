import type { InspectOptions } from "../common/inspect.js";
import { checkFunctions, toNumber, withDefaults } from "./checks.js";
import { isDebugMode } from "./debug.js";
import type { Output } from "./task-options.js";

interface KnownOptions {
  /** The capacity of each resource. Default: none. */
  availableResources: Record<string, number>;
  /** Called as each task ends, after the task's own callback, unless the queue is aborted. */
  singleTaskCompletionCallBack: (this: QueueSettings, id: string, output: Output) => void;
  /** Called with ids in creation order once every task has ended, unless the queue is aborted. */
  terminationCallBack: (this: QueueSettings, completed: string[], incomplete: string[]) => void;
  /** The least time between two starts, in milliseconds. Default: 0. */
  sleep_period_between_task_starts: number;
  /** Another name for `sleep_period_between_task_starts`. The longer of the two counts. */
  sleep_period_between_processing: number;
  /** Logs the start and the end of each task. Default: whether debug mode is on. */
  show_debug_output: boolean;
}

/** A queue's options over their defaults, which is the `this` of its callbacks. */
export type QueueSettings = KnownOptions & InspectOptions & Record<string, unknown>;

/** What the constructor takes. Keys of your own are kept for the callbacks. */
export type QueueOptions = {
  [Key in keyof KnownOptions]?: KnownOptions[Key] | undefined;
} & InspectOptions &
  Record<string, unknown>;

export function parseQueueOptions(options: unknown): QueueSettings {
  const defaults: QueueSettings = {
    availableResources: {},
    singleTaskCompletionCallBack: () => {},
    terminationCallBack: () => {},
    sleep_period_between_task_starts: 0,
    sleep_period_between_processing: 0,
    show_debug_output: isDebugMode(),
  };
  const settings = withDefaults(defaults, options);
  checkFunctions(settings, "singleTaskCompletionCallBack", "terminationCallBack");
  return settings;
}

export function startIntervalOf(settings: QueueSettings): number {
  const names = ["sleep_period_between_task_starts", "sleep_period_between_processing"];
  return Math.max(...names.map((name) => toNumber(name, settings[name], 0)));
}
