import { defineConstructor, hiddenState } from "../common/constructor.js";
import type { Inspect } from "../common/inspect.js";
import { debugModeOff, debugModeOn, debugModeOnForDuration } from "./debug.js";
import { QueueControl, type Status } from "./queue-control.js";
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
  /** The capacities, less what the claimed tasks hold. */
  readonly currentAvailableResources: Record<string, number>;
  getTaskData(): TaskData;
  /** Adds a task, and returns its id. */
  createTask(options?: TaskOptions): string;
  /** Claims every task that can run. Their functions are called from timers. */
  start(): void;
  /** Claims no more tasks, for good. Those that are claimed still run. */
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

const controls = hiddenState<QueueControl>("OperationsQueue");

const members: OperationsQueue = {
  get status() {
    return controls.of(this).status;
  },
  get statusCode() {
    return STATUS_CODES[controls.of(this).status];
  },
  get taskList() {
    return controls.of(this).taskList;
  },
  get totalResources() {
    return controls.of(this).totalResources;
  },
  get currentAvailableResources() {
    return controls.of(this).currentAvailableResources;
  },
  getTaskData() {
    return controls.of(this).getTaskData();
  },
  createTask(options) {
    return controls.of(this).createTask(options);
  },
  start() {
    controls.of(this).start();
  },
  abort() {
    controls.of(this).abort();
  },
};

export const OperationsQueue: OperationsQueueConstructor =
  defineConstructor<OperationsQueueConstructor>({
    name: "OperationsQueue",
    needsNew: true,
    members,
    statics: { debugModeOn, debugModeOff, debugModeOnForDuration },
    setUp(queue, [options]) {
      controls.attach(queue, new QueueControl(options, () => OperationsQueue.inspect));
    },
  });
