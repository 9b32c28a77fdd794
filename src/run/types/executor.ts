import type { BodyContext, UndoContext } from "./task-definition.js";

/**
 * One attempt of a task, as an executor gets it. The run keeps the limits, retries and timeouts.
 */
export interface Work {
  /** What the body would have been called with. Once its `signal` aborts, end the work soon. */
  readonly context: BodyContext;
  /** The task's effective priority as the attempt started. */
  readonly priority: number;
  /** Says that the body is not at work, and for what it waits. `explain` tells it as `worker`. */
  waitFor(what: string): void;
  /** Says that the body is at work, which starts its `timeout`. */
  begin(): void;
  /** Says that a call of the body was lost, so that its work may have happened whatever follows. */
  markLost(): void;
  /** Ends an aborted attempt whose body was never called, so that there is nothing to undo. */
  withdraw(): void;
  /** Set if the task's `undo` is to be called, with this, in place of its body. */
  readonly undo?: UndoContext;
  /** The first of these two ends the attempt. */
  succeed(result: unknown): void;
  fail(error: unknown): void;
}

/** Takes an attempt whose body is a function, or returns false to have the run call that body. */
export type Execute = ((work: Work) => boolean) & {
  /** Whether it is offered undos too. Otherwise the run calls them. */
  takesUndos?: boolean | undefined;
};
