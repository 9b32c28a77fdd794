import { type Plan, PlanError } from "../../index.js";
import {
  callSafely,
  defer,
  type Expectation,
  Fields,
  handled,
  hasMethods,
  NOT_NEGATIVE,
  RECORD,
} from "../../internal.js";
import { TaskRegistry } from "./task-registry.js";
import { parseWorkerOptions, type WorkerOptions } from "./worker-options.js";
import { WorkerRuntime } from "./worker-runtime.js";

/** Serves the bodies of one plan. */
export interface PlanWorker {
  /**
   * Resolves when the worker is serving. Rejects with `closed` if Redis has not answered within
   * `connectTimeout`, or refuses it for good; the worker goes on trying.
   */
  readonly ready: Promise<void>;
  /**
   * Takes no more jobs, and disconnects when its bodies have ended. Those that take longer than
   * `wait` are aborted, and their jobs go back to the queue. Default: the plan's `grace`.
   */
  close(options?: { wait?: number | undefined }): Promise<void>;
}

const PLAN: Expectation<Plan> = [
  "a plan",
  (value) => hasMethods(value, "outline", "start") && "machine" in (value as object),
];

/** Starts a worker, which calls the plan's bodies for the runs that executors put on its queue. */
export function createWorker(plan: Plan, options: WorkerOptions): PlanWorker {
  const registry = new TaskRegistry(new Fields("createWorker").required("plan", plan, PLAN));
  const settings = parseWorkerOptions(options);
  const runtime = new WorkerRuntime(registry, settings);
  const { client } = runtime;
  let closed: Promise<void> | undefined;
  let isReported = false;

  function report(problem: string): PlanError {
    const error = new PlanError("closed", `${client.description} ${problem}.`, {
      cause: client.currentError,
    });
    if (!isReported && !closed) callSafely(settings.onError, error);
    isReported = true;
    return error;
  }

  const refused = defer<PlanError>();
  runtime.onRefused = (error): void => {
    refused.resolve(error);
    if (!closed) callSafely(settings.onError, error);
  };

  void runtime.started.then(() => {
    isReported = false;
    client.onChange = (): void => {
      if (client.isUp) isReported = false;
      else if (client.currentError && runtime.isServing)
        report("cannot be used. The worker waits for it");
    };
  });

  const answer = Promise.race([runtime.started, refused.promise]);
  const ready = client.settlesInTime(settings.connectTimeout, answer).then(async (isInTime) => {
    if (client.isClosed)
      throw new PlanError("closed", "The worker was closed before it was ready.");
    if (!isInTime) throw report(`could not be reached within ${settings.connectTimeout} ms`);
    const refusal = await answer;
    if (refusal) throw refusal;
  });

  return {
    ready: handled(ready),
    async close(given = {}): Promise<void> {
      const fields = new Fields("A worker's close");
      fields.only(fields.required("options", given, RECORD), ["wait"]);
      const wait = fields.optional("wait", given.wait, NOT_NEGATIVE) ?? registry.plan.grace;
      closed ??= runtime.close(wait);
      await closed;
    },
  };
}
