import { defineConstructor, privateState } from "../common/constructor.js";
import type { Inspect } from "../common/inspect.js";
import { debugModeOff, debugModeOn, debugModeOnForDuration } from "./debug.js";
import { QueueController, type Status } from "./queue-controller.js";
import type { QueueOptions } from "./queue-options.js";
import type { TaskData } from "./task-data.js";
import type { TaskOptions } from "./task-options.js";

/** Tasks with dependencies, priorities and resources. It throws the original's errors as strings. */
export interface OperationsQueue {
  readonly status: Status;
  /** 0 for `READY`, 1 for `ABORTED` and 2 for `RUNNING`. */
  readonly statusCode: 0 | 1 | 2;
  /** Every id, in creation order. */
  readonly taskList: string[];
  readonly totalResources: Record<string, number>;
  /** The capacities, less what the started tasks hold. */
  readonly currentAvailableResources: Record<string, number>;
  getTaskData(): TaskData;
  /** Adds a task, and returns its id. */
  createTask(options?: TaskOptions): string;
  /** Starts every task that can run: it takes its resources now, and is called from a timer. */
  start(): void;
  /** Starts no more tasks, ever. Those that have taken their resources still run. */
  abort(): void;
}

export interface OperationsQueueConstructor {
  new (options?: QueueOptions): OperationsQueue;
  readonly prototype: OperationsQueue;
  /** The inspector of every queue that is given none. */
  inspect?: Inspect;
  debugModeOn: typeof debugModeOn;
  debugModeOff: typeof debugModeOff;
  debugModeOnForDuration: typeof debugModeOnForDuration;
}

const STATUS_CODES = { READY: 0, ABORTED: 1, RUNNING: 2 } as const;

const controllers = privateState<QueueController>("OperationsQueue");

const members: OperationsQueue = {
  get status() {
    return controllers.of(this).status;
  },
  get statusCode() {
    return STATUS_CODES[controllers.of(this).status];
  },
  get taskList() {
    return controllers.of(this).taskList;
  },
  get totalResources() {
    return controllers.of(this).totalResources;
  },
  get currentAvailableResources() {
    return controllers.of(this).currentAvailableResources;
  },
  getTaskData() {
    return controllers.of(this).getTaskData();
  },
  createTask(options) {
    return controllers.of(this).createTask(options);
  },
  start() {
    controllers.of(this).start();
  },
  abort() {
    controllers.of(this).abort();
  },
};

export const OperationsQueue: OperationsQueueConstructor =
  defineConstructor<OperationsQueueConstructor>({
    name: "OperationsQueue",
    needsNew: true,
    members,
    statics: { debugModeOn, debugModeOff, debugModeOnForDuration },
    initialize(queue, [options]) {
      controllers.attach(queue, new QueueController(options, () => OperationsQueue.inspect));
    },
  });
