import type { Inspect } from "../common/inspect.js";
import { callTask } from "./call-task.js";
import { toAmounts, toNumber } from "./checks.js";
import { type QueueSettings, settleQueueOptions, spacingOf } from "./queue-options.js";
import { Round } from "./round.js";
import { type TaskData, type TaskRecord, taskDataOf } from "./task-data.js";
import {
  type Output,
  settleTaskOptions,
  type TaskOptions,
  type TaskSettings,
} from "./task-options.js";

export type Status = "READY" | "ABORTED" | "RUNNING";

/** A completion callback has no caller but a timer, where a throw would end the process. */
function reportThrow(callback: () => void): void {
  try {
    callback();
  } catch (error) {
    console.error("planchart: a completion callback threw", error);
  }
}

/** The inside of one queue: its status, its records, and the timers between its passes. */
export class QueueControl {
  readonly #settings: QueueSettings;
  readonly #capacities: ReadonlyMap<string, number>;
  readonly #spacing: number;
  readonly #records = new Map<string, TaskRecord>();
  #status: Status = "READY";
  #round: Round | undefined;
  #nextPass: ReturnType<typeof setTimeout> | undefined;

  constructor(
    options: unknown,
    private readonly defaultInspect: () => Inspect,
  ) {
    this.#settings = settleQueueOptions(options);
    this.#capacities = toAmounts("availableResources", this.#settings.availableResources);
    this.#spacing = spacingOf(this.#settings);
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
    return Object.fromEntries(this.#round?.free ?? this.#capacities);
  }

  getTaskData(): TaskData {
    return taskDataOf(this.#records.values());
  }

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
    const inspect = this.#settings.inspect ?? this.defaultInspect();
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

  start(): void {
    if (this.#status === "ABORTED") throw "start-error: ABORTED";
    this.#status = "RUNNING";
    this.#pass();
  }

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
