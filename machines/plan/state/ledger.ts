import type { TaskState } from "../../task/task-state.js";
import type { Use } from "./links.js";
import type { Lane, Refill, ResourceRow } from "./resource-row.js";
import { newResourceRow, type QueueEntry } from "./resource-row.js";
import type { Origin, Row, TaskRow, TopicRow } from "./rows.js";
import type { PlanSpec, TaskSpec } from "./spec.js";
import { Box } from "./structures/box.js";
import type { Heap } from "./structures/heap.js";
import type { List } from "./structures/list.js";
import { oldestFirst } from "./structures/list.js";
import { getNamed, type NameIndex } from "./structures/name-index.js";
import { createTable, getItem, itemsOf, setItem, type Table } from "./structures/table.js";

/** A task of a save that has no row yet: the fields for its row, and what to save until then. */
export interface AwaitedTask {
  readonly fields: Partial<TaskRow>;
  readonly saved: object;
}

/** The part of a ledger that is fixed once it is built. */
export class Constants {
  /** The rows that the ledger was built with. */
  readonly ids = new Map<string, number>();
  /** What a save had of the tasks that a body is still to add again. */
  readonly awaited = new Map<string, AwaitedTask>();
  readonly resourceIds = new Map<string, number>();

  constructor(
    readonly plan: PlanSpec,
    readonly declared: readonly TaskSpec[],
  ) {}

  toJSON(): undefined {}
}

/** What decides the run's status: whichever came first. */
export type RunOutcome =
  | { readonly status: "cancelled"; readonly cause: unknown }
  | { readonly status: "failed"; readonly cause: unknown; readonly task: string };

/**
 * Everything that the rules know about a run. It changes only inside a `Step`. Under the name of
 * each task state it counts the tasks in that state, forgotten ones included.
 * @internal
 */
export interface Ledger extends Record<TaskState, number> {
  readonly constants: Constants;
  /** Tasks and topics by id. Ids rise in declaration order and are never used again. */
  rows: Table<Row>;
  nextId: number;
  addedIds: NameIndex;
  /** The highest number in a name of the form `task-7`. */
  lastNumber: number;
  expectedPublishers: List<{ readonly adder: number; readonly topic: number }>;
  resources: Table<ResourceRow>;
  /** The ids of the limits of keys, which follow those of the plan's resources. */
  keyIds: NameIndex;
  nextResourceId: number;
  /** The lanes whose first task has all that it needs but its pools, and how many there are. */
  poolLanes: NameIndex<Lane>;
  poolLaneCount: number;
  /** The task that took the latest offer of a pool, if any did. */
  offerTakenBy: number | undefined;
  /** Counts of tasks: all, not settled, lazy and not demanded, and blocked on a read. */
  tasks: number;
  unsettled: number;
  dormant: number;
  blocked: number;
  /** Tasks in a backoff, or whose `when` is being asked. */
  delayed: number;
  /** Added tasks that are neither settled nor dormant: what `idle` and `room` wait on. */
  workload: number;
  /** The ids of the latest `keep` tasks to settle, by their place in `everSettled`. */
  remembered: Table<Box<number>>;
  settledCount: number;
  forgotten: number;
  /** The running tasks that have reported progress. */
  reportingProgress: Table<Box<number>>;
  /** Slots in use. */
  slots: number;
  queue: Heap<Lane>;
  /** How many entries have become stale since the queue was last compacted. */
  staleEntries: number;
  /** The resources that have both room and parked lanes. */
  resourcesToRecheck: List<number>;
  resumeQueue: Heap<QueueEntry>;
  /** Rate-limited units that were just used. Their window starts once the bodies are called. */
  newRateUses: List<Use>;
  newRateUsesAt: number;
  refills: Heap<Refill>;
  /** Whether there has been a dispatch, and whether one has started a body. */
  hasDispatched: boolean;
  hasStartedTask: boolean;
  /** Whether anything changed since the last dispatch, and since the last check for deadlocks. */
  needsDispatch: boolean;
  needsDeadlockCheck: boolean;
  /** Rows whose waits changed in a way that could close a deadlock. */
  deadlockCandidates: List<number>;
  /** Lazy tasks that hold up the `after` of a cleanup task, which does not demand them. */
  cleanupBlockers: List<number>;
  readCounter: number;
  runOutcome: Box<RunOutcome> | undefined;
  /**
   * The unhandled failures by task, for when the first is rerun. Of forgotten ones, only one is
   * kept.
   */
  failures: Table<Box<RunOutcome>>;
  forgottenFailure: Box<RunOutcome> | undefined;
  /** `possible` from when the run has a task with an `undo`, until undoing begins. */
  undoing: "never" | "possible" | "running" | "over";
  /** Whether any undo has been due, after which the run can only be resumed. */
  hasBegunUndoing: boolean;
  /** How many of the rows in each state are undos. */
  undoCounts: Record<TaskState, number>;
  /** The cleanup tasks that are neither settled nor dormant, and those that wait for the undos. */
  cleanups: number;
  heldCleanups: List<number>;
  /** Whether the run stops without aborting the bodies that are at work. */
  letsBodiesFinish: boolean;
  /** Whether a failure has asked the run to stop. */
  mustStop: boolean;
  /** Whether `close` was called, and whether the run has begun to stop. */
  closed: boolean;
  stopped: boolean;
}

const NO_TASKS = { waiting: 0, ready: 0, running: 0, done: 0, failed: 0, cancelled: 0 };

export function createLedger(plan: PlanSpec, declared: readonly TaskSpec[]): Ledger {
  const constants = new Constants(plan, declared);
  const resources = createTable<ResourceRow>();
  for (const [name, spec] of plan.resources) {
    const id = constants.resourceIds.size;
    constants.resourceIds.set(name, id);
    setItem(resources, id, newResourceRow(name, spec));
  }
  return {
    constants,
    rows: createTable(),
    nextId: 0,
    addedIds: createTable(),
    lastNumber: 0,
    expectedPublishers: undefined,
    resources,
    keyIds: createTable(),
    nextResourceId: plan.resources.size,
    poolLanes: createTable(),
    poolLaneCount: 0,
    offerTakenBy: undefined,
    tasks: 0,
    unsettled: 0,
    dormant: 0,
    blocked: 0,
    delayed: 0,
    workload: 0,
    remembered: createTable(),
    settledCount: 0,
    forgotten: 0,
    ...NO_TASKS,
    reportingProgress: createTable(),
    slots: 0,
    queue: undefined,
    staleEntries: 0,
    resourcesToRecheck: undefined,
    resumeQueue: undefined,
    newRateUses: undefined,
    newRateUsesAt: 0,
    refills: undefined,
    hasDispatched: false,
    hasStartedTask: false,
    needsDispatch: true,
    needsDeadlockCheck: false,
    deadlockCandidates: undefined,
    cleanupBlockers: undefined,
    readCounter: 0,
    runOutcome: undefined,
    failures: createTable(),
    forgottenFailure: undefined,
    undoing: "never",
    hasBegunUndoing: false,
    undoCounts: { ...NO_TASKS },
    cleanups: 0,
    heldCleanups: undefined,
    letsBodiesFinish: false,
    mustStop: false,
    closed: false,
    stopped: false,
  };
}

export const rowAt = (ledger: Ledger, id: number): Row | undefined => getItem(ledger.rows, id);

/** The row at an id that is known to have been a task's. */
export const taskAt = (ledger: Ledger, id: number): TaskRow | undefined =>
  rowAt(ledger, id) as TaskRow | undefined;

/** A topic that a remembered task publishes to, which is therefore there. */
export const topicAt = (ledger: Ledger, id: number): TopicRow => rowAt(ledger, id) as TopicRow;

export const resourceAt = (ledger: Ledger, id: number): ResourceRow =>
  getItem(ledger.resources, id) as ResourceRow;

/** The rows that are still there, of the given ids. */
export function rowsAt<R extends Row = Row>(ledger: Ledger, ids: readonly number[]): R[] {
  const rows: R[] = [];
  for (const id of ids) {
    const row = rowAt(ledger, id);
    if (row) rows.push(row as R);
  }
  return rows;
}

export function rowNamed(ledger: Ledger, name: string): Row | undefined {
  const at = (id: number | undefined): Row | undefined =>
    id === undefined ? id : rowAt(ledger, id);
  if (typeof name !== "string") return undefined;
  return at(ledger.constants.ids.get(name)) ?? at(getNamed(ledger.addedIds, name));
}

export function taskNamed(ledger: Ledger, name: string): TaskRow | undefined {
  const row = rowNamed(ledger, name);
  return row?.kind === "task" ? row : undefined;
}

export const allTasks = (ledger: Ledger): TaskRow[] =>
  itemsOf(ledger.rows).filter((row) => row.kind === "task");

/** The tasks that users know of: all but those that call undos. */
export const userTasks = (ledger: Ledger): TaskRow[] =>
  allTasks(ledger).filter((task) => task.undoOf === undefined);

export const allTopics = (ledger: Ledger): TopicRow[] =>
  itemsOf(ledger.rows).filter((row) => row.kind === "topic");

/** Whether the run stays alive, with nothing to do, for tasks that may yet be added or rerun. */
export function isAccepting({ constants, closed, stopped }: Ledger): boolean {
  return (constants.plan.open || constants.plan.live) && !closed && !stopped;
}

/** Records the run's outcome, unless there is one already. */
export function setRunOutcome(ledger: Ledger, runOutcome: RunOutcome): void {
  ledger.runOutcome ??= new Box(runOutcome);
}

/** Whether the run has failed or was cancelled, and its undos are still to come or at work. */
export const awaitsUndos = ({ undoing, runOutcome }: Ledger): boolean =>
  runOutcome !== undefined && (undoing === "possible" || undoing === "running");

/** The undos that a cleanup task is held back for, if it is held back. */
export function undosBefore(ledger: Ledger, task: TaskRow): TaskRow[] | undefined {
  if (task.phase !== "pending" || !oldestFirst(ledger.heldCleanups).includes(task.id))
    return undefined;
  return allTasks(ledger).filter((other) => other.undoOf !== undefined && !other.outcome);
}

export const adderOf = (ledger: Ledger, { by }: Origin): TaskRow | undefined =>
  by === undefined ? undefined : taskNamed(ledger, by);
