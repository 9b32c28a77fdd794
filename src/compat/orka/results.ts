import { afterImmediates } from "./delivery.js";
import type { Execution } from "./execution.js";
import { targetsOf } from "./parse-plan.js";
import type { Subscriber } from "./topic-event.js";

/** What a task published first. A task that never started has neither `err` nor `output`. */
export interface TaskResult {
  name: string;
  err: unknown;
  output: unknown;
}

/** Each task's result by name, beside `get`, which subscribes to a topic. */
export type Results = { readonly [name: string]: TaskResult } & {
  get<Data = unknown>(topic: string, subscriber: Subscriber<Data>): Results;
};

function resultsOf(execution: Execution): Results {
  const { tasks, topics } = execution;
  const entries = [...tasks.keys()].map((name) => {
    const { error, result } = execution.handleOf(name).actor.getSnapshot().context;
    return [name, { name, err: error, output: result }];
  });
  const get = (topic: string, subscriber: Subscriber): Results => {
    topics.subscribe(String(topic), subscriber);
    return results;
  };
  const results: Results = Object.fromEntries(entries);
  return Object.defineProperty(results, "get", { value: get, enumerable: false });
}

/**
 * Calls back once no task is running. A task that still waits for what settled tasks did not
 * publish is not needed, but one that waits for a topic from outside is.
 */
export function whenSettled(execution: Execution, callback: (results: Results) => void): void {
  const { run } = execution;
  const tasks = [...execution.tasks.values()].map(({ parsed }) => parsed);
  const published = new Set(tasks.flatMap(targetsOf));
  const waitingForExternal = tasks.filter(({ after }) =>
    [...after].some((it) => !published.has(it)),
  );
  const watch = run.on("change", () => {
    const { ready, running } = run.progress();
    if (ready + running > 0) return;
    for (let task = waitingForExternal.at(-1); task; task = waitingForExternal.at(-1)) {
      if (execution.isUnfinished(task.name)) return;
      waitingForExternal.pop();
    }
    watch.unsubscribe();
    afterImmediates(1, () => callback(resultsOf(execution)));
  });
}
