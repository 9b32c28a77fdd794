import type { AnyActorRef } from "xstate";
import type { Ending } from "../../../machines/plan/attempts/attempts.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { checkNotStopping, endedError } from "../../../machines/plan/state/command-checks.js";
import type { Ledger } from "../../../machines/plan/state/ledger.js";
import type { PoolUse } from "../../../machines/plan/state/links.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { Origin, TaskRow } from "../../../machines/plan/state/rows.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import { quote } from "../../../machines/plan/state/wording.js";
import type { CancelReason, Outcome } from "../../../machines/task/task-state.js";
import type { AsyncContext } from "../async-context.js";
import type { BlockedPeriod, TaskChange } from "../types/changes.js";
import type { Execute } from "../types/executor.js";
import type { Run } from "../types/run.js";
import type { TaskActor } from "../types/task-handle.js";

// What the inner parts of a run see of the outer ones, so that imports run one way.

export interface BodyCall {
  readonly task: TaskPort;
  call(): void;
}

/** What a task hands to the run's next turn, which is outside any transition. */
export interface TurnsPort {
  postEnding(ending: Ending): void;
  postWhen(task: TaskPort): void;
  postCall(attempt: BodyCall): void;
}

export interface NotifierPort {
  taskState(task: TaskPort, change: TaskChange, result: unknown): void;
  /** Has the next `change` name this task. */
  taskChanged(name: string): void;
}

export interface InputPort {
  /** Has a body's or a `when`'s context note which fields of its `input` are read. */
  attach<Context extends { input: unknown }>(context: Context, task: TaskRow): Context;
  /** For a body whose reads cannot be seen. */
  readAll(task: TaskRow): void;
}

/** What may hold a run's starts back until something is stored. */
export interface Gate {
  /** What starts are waiting for, as `explain` tells it, or `undefined` if they need not wait. */
  waitsFor(): string | undefined;
  onEffect(effect: Effect): void;
}

/** The store of an opened run, which must have a change before anything relies on it. */
export interface Journal extends Gate {
  /** Throws if a user's value could not be stored. */
  check(value: unknown, kind: "result" | "event" | "checkpoint" | "input", name?: string): void;
  afterTurn(): void;
  /** Whether the store must have all so far before a task's body is called. */
  mustPrecede(task: TaskPort): boolean;
  /** Calls back once all so far is stored. */
  whenStored(callback: () => void): void;
  /** Puts a callback off while any outcome is not stored, and tells whether it did. */
  postpone(callback: () => void): boolean;
}

/** A run's side of the pools that it uses. Its code comes with `createPool`. */
export interface PoolsPort {
  onEffect(effect: Effect): void;
  /** A task's body is being called, which starts the windows of its rates. */
  onCall(task: number): void;
  afterTurn(isFlush: boolean): void;
  /** Whether this offer is being made now. One that was queued behind a transition has lapsed. */
  isOffering(event: object): boolean;
  /** Why a pool does not grant this now, if it does not. */
  explain(use: PoolUse): string | undefined;
  /** Gives everything back, and withdraws every request. */
  close(): void;
}

export interface LimitsPort {
  readonly pools: PoolsPort | undefined;
  onEffect(effect: Effect): void;
}

export interface RunPort {
  /** Absent if the plan has no resources. */
  readonly limits: LimitsPort | undefined;
  readonly journal: Journal | undefined;
  /** Its journal, or for a nested run what stands in for the outer run's. */
  readonly gate: Gate | undefined;
  /** The host of another task of the run. */
  taskOf(row: TaskRow): TaskPort;
  readonly inputReads: InputPort;
  readonly ledger: Ledger;
  readonly input: unknown;
  readonly clock: Clock;
  readonly turns: TurnsPort;
  readonly notifier: NotifierPort;
  readonly execute: Execute | undefined;
  /** Whether the plan's actor has not been stopped. */
  readonly isAttached: boolean;
  /** Whether commands still have any effect. */
  readonly isActive: boolean;
  now(): number;
  /** Gives back a promise that a user is about to await. */
  awaited<Value>(promise: Promise<Value>): Promise<Value>;
  /** The host of a nested plan's run. */
  hostOf(run: Run): { gate: Gate | undefined; readonly ledger: Ledger; wake(): void };
  /** The handle of a nested plan's run. */
  runOf(actor: AnyActorRef): Run;
  send(event: PlanEvent): void;
  /**
   * Throws the event's refusal, unless the plan is in a transition and so cannot answer at once.
   */
  sendOrThrow(event: PlanEvent): void;
  add(given: readonly unknown[], origin?: Origin, unnamed?: () => string): TaskPort;
  listen(task: TaskPort, topic: string, listening: boolean): void;
}

export interface TaskPort {
  readonly run: RunPort;
  /** Its row. A task that is made ahead of the plan's answer has `NO_ROW` until then. */
  readonly id: number;
  readonly spec: TaskSpec;
  readonly actor: TaskActor;
  /** How many actors it had before this one. */
  readonly reruns: number;
  /** How its actor has settled. That outlasts its row, which `keep` may forget. */
  readonly outcome: Outcome | undefined;
  readonly history: readonly TaskChange[];
  /** Where it was added. A declared task has none, and runs in the context of the run's start. */
  readonly asyncContext: AsyncContext | undefined;
  /** Its row, or the last copy of it once `keep` has forgotten it. */
  readonly row: TaskRow | undefined;
  readonly lastRow: TaskRow | undefined;
  /** The actor of its latest attempt's nested plan. */
  nested: AnyActorRef | undefined;
  readonly blocked: readonly BlockedPeriod[];
  result(): Promise<unknown>;
}

export const NO_ROW = Infinity;

export function cancelledError(name: string, { message, cause }: CancelReason): PlanError {
  const details = cause === undefined ? {} : { cause };
  return new PlanError("cancelled", `Task ${quote(name)} was cancelled: ${message}.`, details);
}

/** Refuses a command that needs the run to go on. */
export function checkGoesOn(run: RunPort, command: string): void {
  if (!run.isActive) throw endedError(command);
  checkNotStopping(run.ledger, command);
}
