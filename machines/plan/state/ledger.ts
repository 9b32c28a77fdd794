import type { TaskState } from "../../task/task-state.js";
import type { RunEnding } from "../ending/record.js";
import type { Lane, ResourceRow, RunLimits } from "../limits/record.js";
import { newResourceRow } from "../limits/record.js";
import type { NestedState } from "../nesting/record.js";
import type { RunReruns } from "../reruns/record.js";
import type { RunRetention } from "../retention/record.js";
import type { RunTopics } from "../topics/record.js";
import type { RunUndo } from "../undo/record.js";
import type { RunWaits } from "../waits/record.js";
import type { Moment } from "./clock.js";
import type { Origin, Row, TaskRow, TopicRow } from "./rows.js";
import { isHidden } from "./rows.js";
import type { PlanSpec, TaskSpec } from "./spec.js";
import type { Box } from "./structures/box.js";
import type { Heap } from "./structures/heap.js";
import { EMPTY_INDEX, getNamed, type NameIndex, withNamed } from "./structures/name-index.js";
import {
  createTable,
  deleteItem,
  getItem,
  itemsOf,
  setItem,
  type Table,
} from "./structures/table.js";

/** A task of a save that has no row yet. */
export interface AwaitedTask {
  /** What to save until it has one. */
  readonly saved: object;
  /** Whether it has work that may have to be undone. */
  readonly hasWork: boolean;
  /** Gives its new row all that the save had. */
  restore(ledger: Ledger, task: TaskRow, moment: Moment): void;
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
  /** The ids of the rows that were added, and the highest number in a name of the form `task-7`. */
  added?: { ids: NameIndex; lastNumber: number };
  /** Counts of tasks: not settled, lazy and not demanded, and blocked on a read. */
  unsettled: number;
  dormant: number;
  blocked: number;
  /** Tasks in a backoff, or whose `when` is being asked. */
  delayed: number;
  /** Added tasks that are neither settled nor dormant: what `idle` and `room` wait on. */
  workload: number;
  /** Cleanup tasks that are neither settled nor dormant. */
  cleanups: number;
  /** The unsettled tasks whose progress counts. */
  reportingProgress: Table<Box<number>>;
  /** Slots in use. */
  slots: number;
  queue: Heap<Lane>;
  /** The plan's resources by id, and then the limits of the keys that are in use. */
  resources: Table<ResourceRow>;
  /** Whether there has been a dispatch, and whether one has started a body. */
  hasDispatched: boolean;
  hasStartedTask: boolean;
  /** Whether anything changed since the last dispatch. */
  needsDispatch: boolean;

  // One record for each feature, which only the folder of that name writes.

  readonly limits?: RunLimits;
  readonly waits?: RunWaits;
  readonly topics?: RunTopics;
  readonly retention?: RunRetention;
  readonly reruns?: RunReruns;
  readonly undo?: RunUndo;
  readonly ending?: RunEnding;
}

/** A run at one moment. Its parts are immutable, so it may be read long after. */
export interface RunVersion {
  readonly ledger: Ledger;
  readonly input: Box;
  readonly paused: boolean;
}

export const versionOf = (state: NestedState | undefined): RunVersion | undefined =>
  state?.run as RunVersion | undefined;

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
    ...NO_TASKS,
    unsettled: 0,
    dormant: 0,
    blocked: 0,
    delayed: 0,
    workload: 0,
    cleanups: 0,
    reportingProgress: createTable(),
    slots: 0,
    queue: undefined,
    resources,
    hasDispatched: false,
    hasStartedTask: false,
    needsDispatch: true,
  };
}

/** How many tasks have a row. */
export function taskCount({ unsettled, done, failed, cancelled, retention }: Ledger): number {
  return unsettled + done + failed + cancelled - (retention?.forgotten ?? 0);
}

/** Gives the next id to a row that is added. */
export function assignId(ledger: Ledger, name: string): number {
  ledger.added ??= { ids: EMPTY_INDEX, lastNumber: 0 };
  ledger.added.ids = withNamed(ledger.added.ids, name, ledger.nextId);
  return ledger.nextId++;
}

/** Notes that a name of the form `task-7` has had this number. */
export function noteNumber(ledger: Ledger, number: number): void {
  if (number <= (ledger.added?.lastNumber ?? 0)) return;
  ledger.added ??= { ids: EMPTY_INDEX, lastNumber: 0 };
  ledger.added.lastNumber = number;
}

export function deleteRow(ledger: Ledger, { id, name }: Row): void {
  deleteItem(ledger.rows, id);
  if (ledger.added) ledger.added.ids = withNamed(ledger.added.ids, name);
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
  return at(ledger.constants.ids.get(name)) ?? at(ledger.added && getNamed(ledger.added.ids, name));
}

export function taskNamed(ledger: Ledger, name: string): TaskRow | undefined {
  const row = rowNamed(ledger, name);
  return row?.kind === "task" ? row : undefined;
}

export const allTasks = (ledger: Ledger): TaskRow[] =>
  itemsOf(ledger.rows).filter((row) => row.kind === "task");

/** The tasks that users know of: all but those that undo or refresh another. */
export const userTasks = (ledger: Ledger): TaskRow[] =>
  allTasks(ledger).filter((task) => !isHidden(task));

export const allTopics = (ledger: Ledger): TopicRow[] =>
  itemsOf(ledger.rows).filter((row) => row.kind === "topic");

/** Whether the run stays alive, with nothing to do, for tasks that may yet be added or rerun. */
export function isAccepting({ constants, ending }: Ledger): boolean {
  return (constants.plan.open || constants.plan.live) && !ending?.closed && !ending?.stopped;
}

/** The tasks of a save that a body is still to add again. */
export function awaitedTasks(ledger: Ledger): [name: string, task: AwaitedTask][] {
  return [...ledger.constants.awaited].filter(
    ([name]) => isAwaited(ledger, name) && !rowNamed(ledger, name),
  );
}

/** Whether a save had a task of this name, and the run has not had it since and forgotten it. */
export const isAwaited = ({ constants, retention }: Ledger, name: string): boolean =>
  constants.awaited.has(name) && !(retention?.arrived && getNamed(retention.arrived, name));

export const adderOf = (ledger: Ledger, { by }: Origin): TaskRow | undefined =>
  by === undefined ? undefined : taskNamed(ledger, by);
