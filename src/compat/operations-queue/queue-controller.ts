import { type AsyncContext, captureContext } from "../../internal.js";
import type { Inspect } from "../common/inspect.js";
import { callTask } from "./call-task.js";
import { toAmounts, toNumber } from "./checks.js";
import { parseQueueOptions, type QueueSettings, startIntervalOf } from "./queue-options.js";
import { QueueRun } from "./queue-run.js";
import { type TaskData, type TaskRecord, TaskTimes, taskDataOf } from "./task-data.js";
import {
  type Output,
  parseTaskOptions,
  type TaskOptions,
  type TaskSettings,
} from "./task-options.js";

export type Status = "READY" | "ABORTED" | "RUNNING";

/** A completion callback has no caller but a timer, where a throw would end the process. */
function logIfThrows(callback: () => void): void {
  try {
    callback();
  } catch (error) {
    console.error("planchart: a completion callback threw", error);
  }
}

/** Implements one queue: it keeps the status, the task records and the timer of the next dispatch. */
export class QueueController {
  readonly #settings: QueueSettings;
  readonly #capacities: ReadonlyMap<string, number>;
  readonly #startInterval: number;
  readonly #records = new Map<string, TaskRecord>();
  readonly #times = new Map<string, TaskTimes>();
  #status: Status = "READY";
  /** The context of the `start` that the termination callback answers. */
  #startContext: AsyncContext | undefined;
  #queueRun: QueueRun | undefined;
  #dispatchTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    options: unknown,
    private readonly defaultInspect: () => Inspect,
  ) {
    this.#settings = parseQueueOptions(options);
    this.#capacities = toAmounts("availableResources", this.#settings.availableResources);
    this.#startInterval = startIntervalOf(this.#settings);
  }

  get status(): Status {
    return this.#status;
  }

  get taskList(): string[] {
    return [...this.#records.keys()];
  }

  get totalResources(): Record<string, number> {
    return Object.fromEntries(this.#capacities);
  }

  get currentAvailableResources(): Record<string, number> {
    return Object.fromEntries(this.#queueRun?.available ?? this.#capacities);
  }

  getTaskData(): TaskData {
    return taskDataOf(this.taskList, this.#times);
  }

  createTask(options?: TaskOptions): string {
    if (this.#status === "ABORTED") throw "operations-aborted";
    const task = parseTaskOptions(options);
    const dependencies = Array.from(task.taskDependencies, (id) => {
      const dependency = this.#records.get(id);
      if (!dependency) throw `required-task-id-not-found: ${String(id)}`;
      return dependency;
    });
    const uses = toAmounts("resourceUse", task.resourceUse);
    for (const [name, amount] of uses) {
      if (amount > (this.#capacities.get(name) ?? -1)) throw "not-resource-feasible";
    }
    const record: TaskRecord = { id: task.id };
    const inspect = this.#settings.inspect ?? this.defaultInspect();
    this.#queueRun ??= new QueueRun(this.#capacities, this.#startInterval, inspect);
    const context = captureContext();
    this.#queueRun.add({
      id: record.id,
      priority: toNumber("priority", task.priority),
      uses,
      after: dependencies.filter(({ output }) => !output).map(({ id }) => id),
      onStart: (end) => {
        this.#times.set(record.id, new TaskTimes());
        this.#log("starts", record.id);
        const inputs = dependencies.map(({ output }) => output as Output);
        const onEnd = (output: Output): void => {
          end(output);
          this.#complete(task, record, output);
        };
        context.runNow(() => setTimeout(() => callTask(task, inputs, onEnd), 0));
      },
    });
    this.#records.set(record.id, record);
    this.#scheduleDispatch();
    return record.id;
  }

  start(): void {
    if (this.#status === "ABORTED") throw "start-error: ABORTED";
    this.#status = "RUNNING";
    this.#startContext ??= captureContext();
    this.#dispatch();
  }

  abort(): void {
    if (this.#status !== "RUNNING") throw "operations-not-running";
    this.#status = "ABORTED";
    this.#clearDispatchTimer();
    this.#queueRun?.close();
    this.#log("is aborted");
  }

  #complete(task: TaskSettings, record: TaskRecord, output: Output): void {
    this.#times.get(record.id)?.end();
    record.output = task.output = output;
    this.#log("error" in output ? "has an error from" : "has a result from", record.id);
    logIfThrows(() => task.taskCompletionCallBack(output));
    if (this.#status === "ABORTED") return;
    logIfThrows(() => this.#settings.singleTaskCompletionCallBack(record.id, output));
    this.#scheduleDispatch();
  }

  #scheduleDispatch(): void {
    if (this.#status === "RUNNING") this.#dispatchTimer ??= setTimeout(() => this.#dispatch(), 0);
  }

  #clearDispatchTimer(): void {
    clearTimeout(this.#dispatchTimer);
    this.#dispatchTimer = undefined;
  }

  #dispatch(): void {
    this.#clearDispatchTimer();
    this.#queueRun?.dispatch();
    if (this.#queueRun && !this.#queueRun.isIdle) return;
    // Ending the run clears the timer that spaces the starts.
    this.#queueRun?.close();
    this.#queueRun = undefined;
    this.#status = "READY";
    this.#log("has run every task");
    const context = this.#startContext;
    this.#startContext = undefined;
    context?.runNow(() => this.#settings.terminationCallBack(this.taskList, []));
  }

  #log(message: string, id?: string): void {
    if (!this.#settings.show_debug_output) return;
    console.log(`OperationsQueue ${message}${id === undefined ? "" : ` ${JSON.stringify(id)}`}.`);
  }
}
