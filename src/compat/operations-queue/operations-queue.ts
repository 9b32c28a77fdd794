import type { Inspect } from "../common/inspect.js";
import { callTask } from "./call-task.js";
import { toAmounts, toNumber } from "./checks.js";
import { debugModeOff, debugModeOn, debugModeOnForDuration } from "./debug.js";
import {
  type QueueOptions,
  type QueueSettings,
  settleQueueOptions,
  spacingOf,
} from "./queue-options.js";
import { Round } from "./round.js";
import { type TaskData, type TaskRecord, taskDataOf } from "./task-data.js";
import {
  type Output,
  settleTaskOptions,
  type TaskOptions,
  type TaskSettings,
} from "./task-options.js";

const STATUS_CODES = { READY: 0, ABORTED: 1, RUNNING: 2 } as const;

export type Status = keyof typeof STATUS_CODES;

/** A completion callback has no caller but a timer, where a throw would end the process. */
function reportThrow(callback: () => void): void {
  try {
    callback();
  } catch (error) {
    console.error("planchart: a completion callback threw", error);
  }
}

/** Tasks with dependencies, priorities and resources. It throws the original's errors as strings. */
export class OperationsQueue {
  /** The inspector of every queue that is given none. */
  static inspect: Inspect;
  static debugModeOn = debugModeOn;
  static debugModeOff = debugModeOff;
  static debugModeOnForDuration = debugModeOnForDuration;

  readonly #settings: QueueSettings;
  readonly #capacities: ReadonlyMap<string, number>;
  readonly #spacing: number;
  readonly #records = new Map<string, TaskRecord>();
  #status: Status = "READY";
  #round: Round | undefined;
  #nextPass: ReturnType<typeof setTimeout> | undefined;

  constructor(options?: QueueOptions) {
    this.#settings = settleQueueOptions(options);
    this.#capacities = toAmounts("availableResources", this.#settings.availableResources);
    this.#spacing = spacingOf(this.#settings);
  }

  get status(): Status {
    return this.#status;
  }

  /** 0 for `READY`, 1 for `ABORTED` and 2 for `RUNNING`. */
  get statusCode(): 0 | 1 | 2 {
    return STATUS_CODES[this.#status];
  }

  /** Every id, in creation order. */
  get taskList(): string[] {
    return [...this.#records.keys()];
  }

  get totalResources(): Record<string, number> {
    return Object.fromEntries(this.#capacities);
  }

  /** The capacities, less what the claimed tasks hold. */
  get currentAvailableResources(): Record<string, number> {
    const free = this.#round?.free;
    return Object.fromEntries(
      [...this.#capacities].map(([name, total]) => [name, free?.get(name) ?? total]),
    );
  }

  getTaskData(): TaskData {
    return taskDataOf(this.#records.values());
  }

  /** Adds a task, and returns its id. */
  createTask(options?: TaskOptions): string {
    if (this.#status === "ABORTED") throw "operations-aborted";
    const task = settleTaskOptions(options);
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
    const inspect = this.#settings.inspect ?? OperationsQueue.inspect;
    this.#round ??= new Round(this.#capacities, this.#spacing, inspect);
    this.#round.add({
      id: record.id,
      priority: toNumber("priority", task.priority),
      uses,
      after: dependencies.filter(({ output }) => !output).map(({ id }) => id),
      onClaim: (end) => {
        record.startedAt = Date.now();
        this.#log("starts", record.id);
        const inputs = dependencies.map(({ output }) => output as Output);
        const onEnd = (output: Output): void => {
          end(output);
          this.#complete(task, record, output);
        };
        setTimeout(() => callTask(task, inputs, onEnd), 0);
      },
    });
    this.#records.set(record.id, record);
    this.#passSoon();
    return record.id;
  }

  /** Claims every task that can run. Their functions are called from timers. */
  start(): void {
    if (this.#status === "ABORTED") throw "start-error: ABORTED";
    this.#status = "RUNNING";
    this.#pass();
  }

  /** Claims no more tasks, for good. Those that are claimed still run. */
  abort(): void {
    if (this.#status !== "RUNNING") throw "operations-not-running";
    this.#status = "ABORTED";
    this.#dropNextPass();
    this.#round?.close();
    this.#log("is aborted");
  }

  #complete(task: TaskSettings, record: TaskRecord, output: Output): void {
    record.endedAt = Date.now();
    record.output = task.output = output;
    this.#log("error" in output ? "has an error from" : "has a result from", record.id);
    reportThrow(() => task.taskCompletionCallBack(output));
    if (this.#status === "ABORTED") return;
    reportThrow(() => this.#settings.singleTaskCompletionCallBack(record.id, output));
    this.#passSoon();
  }

  #passSoon(): void {
    if (this.#status === "RUNNING") this.#nextPass ??= setTimeout(() => this.#pass(), 0);
  }

  #dropNextPass(): void {
    clearTimeout(this.#nextPass);
    this.#nextPass = undefined;
  }

  #pass(): void {
    this.#dropNextPass();
    this.#round?.pass();
    if (this.#round && !this.#round.isOver) return;
    // Ending the run clears the timer that spaces the starts.
    this.#round?.close();
    this.#round = undefined;
    this.#status = "READY";
    this.#log("has run every task");
    this.#settings.terminationCallBack(this.taskList, []);
  }

  #log(news: string, id?: string): void {
    if (!this.#settings.show_debug_output) return;
    console.log(`OperationsQueue ${news}${id === undefined ? "" : ` ${JSON.stringify(id)}`}.`);
  }
}
