import { bindContext } from "../common/bind-context.js";
import { checkFunction } from "../common/checks.js";
import type { Inspect } from "../common/inspect.js";
import { type Control, createControl } from "./control.js";
import { checkCycles } from "./cycles.js";
import { Execution, type LoadedTask } from "./execution.js";
import { Loader, type Options } from "./loader.js";
import {
  type ParsedTask,
  parsePlan,
  sourcesOf,
  targetsOf,
  taskWithoutTopics,
} from "./parse-plan.js";
import { isMissingModule } from "./require-task.js";
import { type Results, whenSettled } from "./results.js";
import { stopBySettlingTasks } from "./stops.js";

export interface StartOptions<Context = unknown> extends Options<Context> {
  /** What every task gets as `input.ctx`. Default: `{}`. */
  ctx?: Context;
}

/** Called once, when all tasks have settled. Their failures are in `results`, not in `err`. */
export type StartCallback = (err: null, results: Results) => unknown;

/** The tasks that the plan names only as topics to read or wait for. */
function loadUnlisted(tasks: readonly ParsedTask[], loader: Loader): LoadedTask[] {
  const published = new Set(tasks.flatMap(targetsOf));
  const names = new Set(tasks.flatMap(sourcesOf).filter((name) => !published.has(name)));
  return [...names].flatMap((name) => {
    try {
      const body = loader.find(name);
      return body ? [{ parsed: taskWithoutTopics(name), body }] : [];
    } catch (error) {
      // This is how a `load` that calls `require` says that the name is only a topic.
      if (isMissingModule(error)) return [];
      throw error;
    }
  });
}

export function startPlan(
  plan: unknown,
  options: StartOptions<never>,
  callback: StartCallback | undefined,
  defaultInspect: Inspect,
): Control {
  if (callback) checkFunction("The callback of start", callback);
  const loader = new Loader(options);
  const parsedTasks = parsePlan(plan);
  checkCycles(parsedTasks);
  const listed = parsedTasks.map((parsed) => ({ parsed, body: loader.load(parsed.name) }));
  const { ctx = {}, inspect = defaultInspect } = options;
  const execution = new Execution([...listed, ...loadUnlisted(parsedTasks, loader)], {
    ctx,
    inspect,
    keepsResults: true,
  });
  if (callback)
    whenSettled(
      execution,
      bindContext((results) => callback(null, results)),
    );
  execution.advance();
  return createControl(execution, stopBySettlingTasks(execution));
}
