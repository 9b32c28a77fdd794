import { defineConstructor } from "../common/constructor.js";
import type { Inspect, InspectOptions } from "../common/inspect.js";
import { splitArguments } from "./arguments.js";
import { identityOf } from "./identity.js";
import { levelProperty } from "./logger.js";
import { Operation } from "./operation.js";
import { QueueController } from "./queue-controller.js";

/** Starts operations in the order in which they were added, so many at a time. */
export interface OperationQueue {
  name: string | undefined;
  /** Overrides `OperationQueue.logLevel`. Default: `null`. */
  logLevel: number | null | undefined;
  /** A new value takes effect at once. Default: no limit. */
  maxConcurrentOperations: number | undefined;
  /** How many hold a slot. One that waits for a dependency holds none. */
  readonly numRunningOperations: number;
  addOperation(...operations: (Operation | readonly Operation[])[]): void;
  /** A new queue is stopped. */
  start(): void;
  /** Starts no more work. With `true` it also cancels the operations that have started. */
  stop(cancel?: boolean): void;
  onStart(listener: (this: OperationQueue) => void): void;
  onStop(listener: (this: OperationQueue) => void): void;
}

type LimitArguments = [maximum?: number, options?: InspectOptions] | [options: InspectOptions];
type QueueArguments = LimitArguments | [name: string, ...LimitArguments];

export interface OperationQueueConstructor {
  new (...given: QueueArguments): OperationQueue;
  (...given: QueueArguments): OperationQueue;
  readonly prototype: OperationQueue;
  /** The level of the `OperationQueue` logger. Default: `warn`, which is quiet. */
  logLevel: number;
  /** The inspector of every queue that is given none. Default: `Operation.inspect`. */
  inspect?: Inspect;
}

const controllers = new WeakMap<object, QueueController>();

function controllerOf(queue: OperationQueue, inspect?: Inspect): QueueController {
  const controller =
    controllers.get(identityOf(queue)) ??
    new QueueController(queue, () => inspect ?? OperationQueue.inspect ?? Operation.inspect);
  controllers.set(identityOf(queue), controller);
  return controller;
}

const members: Partial<OperationQueue> & ThisType<OperationQueue> = {
  get maxConcurrentOperations(): number | undefined {
    return controllerOf(this).maximum;
  },
  set maxConcurrentOperations(maximum: number | undefined) {
    controllerOf(this).maximum = maximum;
  },
  get numRunningOperations(): number {
    return controllerOf(this).operations.running;
  },
  addOperation(...given: unknown[]): void {
    controllerOf(this).add(given);
  },
  start(): void {
    controllerOf(this).start();
  },
  stop(cancel?: boolean): void {
    controllerOf(this).stop(!!cancel);
  },
  onStart(listener: () => void): void {
    controllerOf(this).on("start", listener);
  },
  onStop(listener: () => void): void {
    controllerOf(this).on("stop", listener);
  },
};

/** Makes a queue from `([name], [maximum], [{ inspect }])`. */
export const OperationQueue: OperationQueueConstructor =
  defineConstructor<OperationQueueConstructor>({
    name: "OperationQueue",
    needsNew: false,
    members,
    initialize(queue, given) {
      const { name, rest, inspect } = splitArguments(given);
      controllerOf(queue, inspect);
      Object.assign(queue, { name, logLevel: null, maxConcurrentOperations: rest[0] });
    },
  });

Object.defineProperty(OperationQueue, "logLevel", levelProperty("OperationQueue"));
