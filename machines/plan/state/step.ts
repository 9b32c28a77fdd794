import type { TaskOrder } from "../../task/task-event.js";
import type { Moment } from "./clock.js";
import type { Ledger } from "./ledger.js";
import type { PoolUse } from "./links.js";
import type { TaskRow } from "./rows.js";
import type { PlanSpec, TaskSpec } from "./spec.js";
import type { Box } from "./structures/box.js";

/** A side effect that a rule asks for, and that the run's host carries out. */
export type Effect =
  | { kind: "create"; task: number; spec: TaskSpec; attempts: number }
  /** Give the task a new actor, in place of the one that it has. */
  | {
      kind: "replace";
      task: number;
      spec: TaskSpec;
      attempts: number;
      reruns: number;
      staysDone?: boolean;
    }
  | { kind: "send"; task: number; event: TaskOrder }
  /** Events of one topic, with the index and the serial number of the first. */
  | {
      kind: "route";
      topic: number;
      name: string;
      index: number;
      serial: number;
      values: readonly unknown[];
    }
  /** `row` is a last copy, for the handles that outlive its row. */
  | { kind: "forget"; task: number; row: TaskRow }
  /**
   * Ask the pools for what this task wants, in place of its lane's last request. With no task, only
   * withdraw that.
   */
  | {
      kind: "request";
      lane: string;
      task: number | undefined;
      priority: number;
      uses: readonly PoolUse[];
    }
  /** Give back what the task holds of pools. */
  | { kind: "release"; task: number }
  /** Send `deadline.over` for the task after `delay`, unless it settles first. */
  | { kind: "deadline"; task: number; delay: number }
  /** Send `window.over` with this `at` after `delay`. */
  | { kind: "window"; at: number; delay: number };

/** One application of the rules: the ledger that they change, and the effects that they ask for. */
export class Step implements Moment {
  readonly plan: PlanSpec;
  readonly effects: Effect[] = [];
  /** Tasks that have settled, and whose dependents have not been told. */
  readonly settled: TaskRow[] = [];
  /**
   * Tasks that have gone back to pending, and are to move on as far as their dependencies allow.
   */
  readonly returned: TaskRow[] = [];
  /** Tasks that have settled after a rerun, and may have added tasks that are outdated. */
  readonly settledAdders: TaskRow[] = [];
  /** Tasks that have settled, or whose refresh has, and that may have another refresh to begin. */
  readonly refreshed: TaskRow[] = [];
  /** The lane for which the pools have offered one task's units, until a task takes them. */
  offer: string | undefined;
  /** The run's input, which a rule may replace. */
  input: Box | undefined;
  /** Rows that something has stopped waiting for, so that their priority may drop. */
  readonly priorityChecks = new Set<number>();

  readonly now: number;
  readonly steady: number;

  constructor(
    readonly ledger: Ledger,
    { now, steady }: Moment,
  ) {
    this.now = now;
    this.steady = steady;
    this.plan = ledger.constants.plan;
  }

  send(task: TaskRow, event: TaskOrder): void {
    this.effects.push({ kind: "send", task: task.id, event });
  }
}
