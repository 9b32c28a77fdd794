import type { Inspect, InspectOptions } from "../common/inspect.js";

/** Ends an operation. Only the first call counts. */
export type Done = (error?: unknown, result?: unknown) => void;

export type WorkFunction = (this: Operation, done: Done) => void;

/** A function, or the children of a composite. */
export type OperationWork = WorkFunction | Operation | readonly (Operation | WorkFunction)[];

export type Completion = (this: Operation) => void;

/** One piece of work, which runs once. */
export interface Operation {
  name: string | undefined;
  /** Without any, the operation completes as it starts. */
  work: OperationWork | null | undefined;
  /** Called first when it completes. */
  completion: Completion | null | undefined;
  /** Overrides `Operation.logLevel`. Default: `null`. */
  logLevel: number | null | undefined;
  dependencies: Operation[];
  /** True from `start()` to completion, also while it waits for dependencies. */
  running: boolean;
  completed: boolean;
  cancelled: boolean;
  /** What `done` was given, or a composite's array by position. At first `null`. */
  result: unknown;
  error: unknown;
  /** `true` if it has an error, and otherwise `failedDueToDependency`. */
  readonly failed: boolean | Operation[];
  /** The required dependencies that failed or were cancelled. */
  readonly failedDueToDependency: false | Operation[];
  /** The required dependencies that were cancelled. */
  readonly failedDueToCancellationOfDependency: false | Operation[];
  /** Whether all its dependencies have completed, and the required ones with success. */
  readonly canRun: boolean;
  readonly composite: boolean;
  readonly isComposite: boolean;
  /** How many children have not completed, or `null` if it is no composite. */
  readonly numOperationsRemaining: number | null;
  /** Runs the work now, or once the dependencies allow. Throws if they form a cycle. */
  start(): void;
  /** Sets `cancelled`, on children too, for the work to see. `callback` is called on completion. */
  cancel(callback?: Completion): void;
  /** With a final `true`, this operation fails unless all of these succeed. */
  addDependency(...given: Operation[] | [...Operation[], mustSucceed: boolean]): void;
  /** `listener` is called on completion, or at once if that is past. */
  onCompletion(listener: Completion): void;
}

type Tail = [completion?: Completion | null, options?: InspectOptions] | [options: InspectOptions];

type OperationArguments =
  | [options?: InspectOptions]
  | [name: string, options?: InspectOptions]
  | [work: OperationWork, ...Tail]
  | [name: string | undefined, work: OperationWork | null | undefined, ...Tail];

export interface OperationConstructor {
  new (...given: OperationArguments): Operation;
  /** Makes an operation, or as `Operation.call(this)` sets up an instance of a subclass. */
  (...given: OperationArguments): Operation;
  readonly prototype: Operation;
  /** The operations that have started and not completed. */
  running: Operation[];
  readonly numOperationsRunning: number;
  /** The level of the `Operation` logger. Default: `warn`, which is quiet. */
  logLevel: number;
  /** The inspector of every operation and queue that is given none. */
  inspect?: Inspect;
}
