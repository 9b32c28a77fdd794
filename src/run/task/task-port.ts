import type { ActorRefFromLogic } from "xstate";
import type { Ending } from "../../../machines/plan/attempts/attempts.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import type { Ledger } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { Origin } from "../../../machines/plan/state/rows.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import { quote } from "../../../machines/plan/state/wording.js";
import type { taskMachine } from "../../../machines/task/task-machine.js";
import type { CancelReason, Outcome, TaskState } from "../../../machines/task/task-state.js";
import type { Tally } from "../host/tally.js";
import type { Execute } from "../types/executor.js";

// What the inner parts of a run see of the outer ones, so that imports run one way.

export type TaskActor = ActorRefFromLogic<typeof taskMachine>;

/** A change of a task's state. */
export interface TaskChange<Name extends string = string> {
  type: "task";
  name: Name;
  state: TaskState;
  attempts: number;
  /** When, on the run's clock. */
  at: number;
}

export interface RunPort {
  readonly ledger: Ledger;
  readonly input: unknown;
  readonly clock: Clock;
  readonly tally: Tally;
  readonly execute: Execute | undefined;
  /** Whether the plan's actor still takes events. */
  readonly isLive: boolean;
  /** Whether commands still have any effect. */
  readonly isActive: boolean;
  now(): number;
  send(event: PlanEvent): void;
  add(given: readonly [unknown, unknown?], origin?: Origin, unnamed?: () => string): TaskPort;
  /** Asks for a turn, so that `change` listeners hear of something that the plan does not know. */
  wake(): void;
  postEnding(ending: Ending): void;
  /** Has the `when` asked, or the body called, on the next turn: outside any transition. */
  postQuestion(task: TaskPort): void;
  postCall(attempt: { call(): void }): void;
  announce(row: number, change: TaskChange, result: unknown): void;
  listen(task: TaskPort, topic: string, listening: boolean): void;
}

export interface TaskPort {
  readonly run: RunPort;
  /** Its row. A task that is made ahead of the plan's answer has `NO_ROW` until then. */
  readonly id: number;
  readonly spec: TaskSpec;
  readonly actor: TaskActor;
  /** Set once its actor has settled. */
  readonly outcome: Outcome | undefined;
  readonly history: readonly TaskChange[];
  result(): Promise<unknown>;
}

export const NO_ROW = Infinity;

export function cancelledError(name: string, { message, cause }: CancelReason): PlanError {
  const details = cause === undefined ? {} : { cause };
  return new PlanError("cancelled", `Task ${quote(name)} was cancelled: ${message}.`, details);
}
