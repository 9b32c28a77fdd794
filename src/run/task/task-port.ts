import type { AnyActorRef } from "xstate";
import type { PlanContext } from "../../../machines/plan/plan-context.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import type { BodyInputs, Ending } from "../../../machines/plan/state/attempt-records.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { checkNotStopping, endedError } from "../../../machines/plan/state/command-checks.js";
import type { Ledger } from "../../../machines/plan/state/ledger.js";
import type { PoolUse } from "../../../machines/plan/state/links.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { RunStatus } from "../../../machines/plan/state/report-types.js";
import type { Origin, TaskRow } from "../../../machines/plan/state/rows.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import { quote } from "../../../machines/plan/state/wording.js";
import type { Batch, Checkpoint } from "../../../machines/task/task-event.js";
import type { CancelReason, Outcome } from "../../../machines/task/task-state.js";
import type { AsyncContext } from "../async-context.js";
import type { BodyCount } from "../body-count.js";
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
  /** Sends the endings of the bodies that outlast this run to the run that goes on from it. */
  handOver(next: TurnsPort): void;
}

export interface NotifierPort {
  taskState(task: TaskPort, change: TaskChange, result: unknown): void;
  /** Has the next `change` name this task. */
  taskChanged(name: string): void;
}

export interface InputPort {
  /** Has a body's or a `when`'s context note which fields of its `input` are read. */
  attach<Context extends { input: unknown }>(
    context: Context,
    task: TaskRow,
    version?: unknown,
  ): Context;
  /** Stands for the input as it is now. `attach` gives a body that one, or else the latest. */
  readonly version: unknown;
  /** The input as it was given, whatever has been changed in place since. */
  readonly copy: unknown;
  readonly isTracked: boolean;
  /** For a body whose reads cannot be seen. */
  readAll(task: TaskRow): void;
}

/** The call that a run is nested in. */
export interface ParentPort {
  /** Whether the fields that the nested run's bodies read of the outer input are tracked. */
  readonly isTracked: boolean;
  readonly inputVersion: unknown;
  track(given: BodyInputs, version: unknown): BodyInputs;
  /** Gives the nested run the outer run's latest input. */
  passOnInput(): void;
  onChange(): void;
  readonly bodies: BodyCount | undefined;
}

/** What a call and a journal need of the host of a nested run. */
export interface NestedHost
  extends Pick<RunPort, "ledger" | "input" | "turns" | "send" | "isActive" | "isAttached"> {
  parent: ParentPort | undefined;
  journal: Journal | undefined;
  readonly context: PlanContext;
  readonly status: RunStatus;
  readonly isAtRest: boolean;
  readonly hasNothingToDo: boolean;
  wake(): void;
}

/** The store of an opened run, which must have a change before anything relies on it. */
export interface Journal {
  /** What starts are waiting for, as `explain` tells it, or `undefined` if they need not wait. */
  waitsFor(): string | undefined;
  onEffect(effect: Effect): void;
  /** The same store's journal for a run that is nested in this one. */
  forNested(host: NestedHost): Journal;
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
  /** Whether any of its requests could be granted without anything coming from outside. */
  mayGrant(): boolean;
  /** How long until a rate or a hold next ends that one of its requests waits for, or `Infinity`. */
  timeToWait(): number;
  /** Gives everything back, and withdraws every request. */
  close(): void;
}

export interface BatcherPort {
  publish(task: string, topic: string, value: unknown): boolean;
  checkpoint(checkpoint: Checkpoint): void;
  move(stream: object, cursor: Batch["cursors"][number]): void;
  send(): void;
}

export interface LimitsPort {
  readonly pools: PoolsPort | undefined;
  onEffect(effect: Effect): void;
}

export interface RunPort {
  /** Absent if the plan has no resources. */
  readonly limits: LimitsPort | undefined;
  /** Absent if the plan has no buffered topic. */
  readonly batcher: BatcherPort | undefined;
  readonly journal: Journal | undefined;
  readonly parent: ParentPort | undefined;
  /** The nested runs that had nothing to do when they last changed. */
  resting: Set<NestedHost> | undefined;
  wake(): void;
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
  hostOf(run: Run): NestedHost;
  /** The handle of a nested plan's run. */
  runOf(actor: AnyActorRef): Run;
  send(event: PlanEvent): void;
  /** Throws for a run that was only read from a store. */
  checkWritable(): void;
  /** Resolves after the first turn that leaves `isMet` true, or when the run ends. */
  until(key: string, isMet: () => boolean): Promise<void>;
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
  /** The functions of its latest call that have not ended, if a pool may have to wait for them. */
  readonly bodies: BodyCount | undefined;
  result(): Promise<unknown>;
}

export const NO_ROW = Infinity;

export function cancelledError(name: string, { message, cause }: CancelReason): PlanError {
  const details = cause === undefined ? {} : { cause };
  return new PlanError("cancelled", `Task ${quote(name)} was cancelled: ${message}.`, details);
}

/** Refuses a command that needs the run to go on. */
export function checkGoesOn(run: RunPort, command: string): void {
  run.checkWritable();
  if (!run.isActive) throw endedError(command);
  checkNotStopping(run.ledger, command);
}
