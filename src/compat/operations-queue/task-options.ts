import { checkNotGenerator } from "../common/checks.js";
import { checkFunctions, withDefaults } from "./checks.js";
import { isDebugMode } from "./debug.js";

/** How a task ended. It has just one of the two keys. */
export interface Output {
  result?: unknown;
  error?: unknown;
}

interface KnownOptions {
  /** The start of the task's id. It need not be unique. Default: `"task"`. */
  name: string;
  /** Higher starts first. Default: 5. */
  priority: number;
  /** What it holds of each resource from its start to its end. Default: nothing. */
  resourceUse: Record<string, number>;
  /** The ids of the tasks that must have ended first, in success or failure. Default: none. */
  taskDependencies: readonly string[];
  /** Gets the output of each dependency, and returns a value or a promise. Default: logs a line. */
  task: (...outputs: Output[]) => unknown;
  /** Called when the task has ended and its resources are free. */
  taskCompletionCallBack: (this: TaskSettings, output: Output) => void;
  /** Has no effect. */
  is_synchronous: boolean;
}

/** A task's options over their defaults, which is the `this` of its callback. */
export type TaskSettings = KnownOptions & { id: string; output?: Output } & Record<string, unknown>;

/** What `createTask` takes. Keys of your own are kept for the callback. */
export type TaskOptions = {
  [Key in keyof KnownOptions]?: KnownOptions[Key] | undefined;
} & Record<string, unknown>;

function newId(name: string): string {
  const groups = [...crypto.getRandomValues(new Uint16Array(6))];
  return `${name} [${groups.map((group) => group.toString(16).padStart(4, "0")).join("-")}]`;
}

function logOutput(this: TaskSettings, output: Output): void {
  console.log("%s ended with", JSON.stringify(this.id), output);
}

export function parseTaskOptions(options: TaskOptions | undefined): TaskSettings {
  const defaults: TaskSettings = {
    id: "",
    name: "task",
    priority: 5,
    resourceUse: {},
    taskDependencies: [],
    task: () => console.log(`${JSON.stringify(settings.id)} has no task function.`),
    taskCompletionCallBack: isDebugMode() ? logOutput : () => {},
    is_synchronous: true,
  };
  const settings = withDefaults(defaults, options);
  if (options?.taskDependencies === null || !Array.isArray(settings.taskDependencies)) {
    throw "invalid-task-dependencies";
  }
  checkFunctions(settings, "task", "taskCompletionCallBack");
  checkNotGenerator("`task`", settings.task);
  settings.id = newId(String(settings.name));
  return settings;
}
