import type { Answer } from "../../task/task-event.js";
import type { Outcome, TaskState } from "../../task/task-state.js";
import type { BodyInputs, LastRun, PendingOutcome, PossibleWork } from "./attempt-records.js";
import type { TaskLinks, Use } from "./links.js";
import type { UndoState } from "./report-types.js";
import type { QueueEntry } from "./resource-row.js";
import type { TaskSpec } from "./spec.js";
import { longestBackoff } from "./spec.js";
import type { Box } from "./structures/box.js";
import type { List } from "./structures/list.js";
import type { Table } from "./structures/table.js";

/** The top-level state that each phase belongs to. */
export const STATE_OF = {
  pending: "waiting",
  deciding: "waiting",
  backoff: "waiting",
  ready: "ready",
  working: "running",
  blocked: "running",
  /** Its last read has an answer, and it waits to get a slot back. */
  resuming: "running",
  stopping: "running",
  done: "done",
  failed: "failed",
  cancelled: "cancelled",
} as const satisfies Record<string, TaskState>;

export type Phase = keyof typeof STATE_OF;

/** The effective priority of a lazy task, or of a topic, that nothing asks for. */
export const UNDEMANDED = -Infinity;

/** How far a reader is in a buffered topic. */
export interface Cursor {
  /** The first event that it has not finished with, which is where its next call goes on. */
  readonly next: number;
  /** Whether it has asked for that event, which then counts as read. */
  readonly hasAsked: boolean;
  /** How many events it can never get. */
  readonly missed: number;
}

// What never changes is an instance of a class, because immer leaves those alone.

/** A `get`, or a stream's request for one event, that could not be answered at once. */
export class Read {
  constructor(
    readonly task: number,
    readonly call: number,
    /** The body's own number for this read. */
    readonly key: number,
    readonly source: number,
    /** The index of the event that it waits for. */
    readonly from: number,
    readonly stream: boolean,
    /** Set if it is a publisher's wait for `source` to read on in this buffered topic. */
    readonly roomIn?: number,
  ) {}
}

/** What tasks and topics have in common: each can be waited for and read. */
interface Source {
  readonly id: number;
  readonly name: string;
  /** The highest priority among itself and whatever waits for it, or `UNDEMANDED`. */
  priority: number;
  /** The longest path, by estimates, from its start to the end of the plan. */
  rank: number;
  /** The tasks that name it in `needs`, in `after` and in `in`. */
  dependents: List<number>;
  afterDependents: List<number>;
  declaredReaders: List<number>;
  pendingReads: List<Read>;
  /** Whether it is among the ledger's `deadlockCandidates`. */
  isDeadlockCandidate: boolean;
  /** How many tasks keep it from being forgotten. */
  refCount: number;
}

/** Where an added task came from: a body and its call, or outside. A restored one has call 0. */
export interface Origin {
  readonly by?: string | undefined;
  readonly call?: number | undefined;
  /** The adder's `inputsVersion` at the time. */
  readonly inputsVersion?: number | undefined;
  /** Set if its name was made up, so that no later call adds it again. */
  readonly isUnnamed?: boolean;
}

/** The source of a task's state. Its actor follows this row, one effect later. */
export interface TaskRow extends Source {
  readonly kind: "task";
  links: TaskLinks;
  phase: Phase;
  attempts: number;
  /** Numbers the calls of its body. Unlike `attempts`, it never goes back. */
  calls: number;
  progress: number;
  startedAt: number | undefined;
  endedAt: number | undefined;
  /** When its backoff ends, and how long that is. A save has only the first. */
  retryAt: number | undefined;
  backoff: number | undefined;
  ownPriority: number;
  /** False for a lazy task until it starts or its `result()` is called. */
  eager: boolean;
  /** How many more of its `needs` must be done, and how many more may end otherwise. */
  missingNeeds: number;
  spareNeeds: number;
  /** The needs that made up its quorum. */
  quorum: List<number>;
  unmetAfter: number;
  queueEntry: QueueEntry | undefined;
  /** How often a task behind it took a resource that it wants. */
  overtaken: number;
  /** What it has lacked every time that it was tried, since it became ready. */
  alwaysLacked: Box<readonly Use[]> | undefined;
  hasSlot: boolean;
  reads: List<Read>;
  openReads: number;
  /** When it last made a read or had one answered, on the ledger's counter. */
  lastRead: number;
  /** The topics that this attempt streams. */
  streams: List<number>;
  /** How many events had left each topic's history when this attempt began to stream it. */
  missed: Box<Record<string, number>> | undefined;
  /** The answer to its last read, held back until it has a slot. */
  heldAnswer: Box<{ read: Read; topic: string; answer: Answer }> | undefined;
  /** What becomes of it when its aborted body ends. */
  pendingOutcome: Box<PendingOutcome> | undefined;
  outcome: Box<Outcome> | undefined;
  /** Whether its failure leaves the run's status alone. */
  handled: boolean;
  /** The strictest kind of task that has ever needed it. */
  neededBy: "quorum" | "task" | undefined;
  origin: Origin | undefined;
  /** Whether its outcome came from a save, along with the events that it sent. */
  restored: boolean;
  /** Whether it settled after the run began to stop, or after the failure that stops it. */
  settledDuringStop: boolean;
  /** Whether `keep` later tasks have settled since it did. */
  expired: boolean;

  // The rest is absent until it is needed, because immer copies every key at each change.

  /** Its place in the ledger's `remembered`. */
  rememberedAt?: number | undefined;
  /** Set once it has dropped its references to the rows that it names. */
  hasDroppedReferences?: boolean;
  paused?: boolean;
  /** Set once its `when` has said yes, which a pause does not undo. */
  passedWhen?: boolean;
  checkpoint?: Box | undefined;
  /** What its key functions gave, by resource. */
  keys?: Box<ReadonlyMap<string, string>> | undefined;
  /** Its links without its keyed limits and pools, while `links` has those. */
  unboundLinks?: TaskLinks | undefined;
  /** By the name of each buffered topic that it has begun to read. */
  cursors?: Box<ReadonlyMap<string, Cursor>> | undefined;
  /** How often it was put back to its start. Each time it gets a new actor. */
  reruns?: number;
  /** Its last result, from a rerun until it is done again. */
  previous?: Box | undefined;
  lastRun?: Box<LastRun> | undefined;
  /** Set from when it settles with its previous result, until that has been propagated. */
  isReused?: boolean;
  /** Set once its body has read a name in its `after`. */
  hasReadAfter?: boolean;
  /** Rises when it is rerun with other inputs, which outdates the tasks that its body added. */
  inputsVersion?: number;
  added?: List<number>;
  /** How many calls it had had at its latest rerun, and at the latest that was asked for. */
  callsAtRerun?: number;
  callsAtRequest?: number;
  /** Set for an added task that someone other than its adder has asked for with `ifAbsent`. */
  isShared?: boolean;
  /** In a live run, the tasks whose results it has read without naming them, and so references. */
  readTasks?: List<number>;
  /** The definition that it gets once its aborted body has ended. */
  nextSpec?: Box<TaskSpec> | undefined;
  /** The calls of bodies that added it and read its result. */
  resultReaders?: List<{ readonly task: number; readonly call: number }>;
  /**
   * Set if it has an `undo`, and a call's work may have happened though the task is not done by it.
   */
  work?: Box<PossibleWork> | undefined;
  /** What its latest call was given, if it has an `undo`. */
  given?: Box<BodyInputs>;
  /** Why an undo failed that its nested plan ran by itself. */
  nestedUndoError?: Box;
  /** Set if it, or any task before it, has an `undo`, whose order then depends on this row. */
  followsUndo?: boolean;
  /**
   * The row of the task that calls its `undo`, its state, and how it ended. A save has only the
   * last.
   */
  undoTask?: number;
  undoState?: UndoState;
  undoOutcome?: Box<Outcome> | undefined;
  /** The attempts that its `undo` had made by the time of a save. */
  undoAttempts?: number | undefined;
  /** Set if this row is no task of the user's, but calls the `undo` of that one. */
  undoOf?: number;
  /** The fields of the input that it had read by the time of a save, if that is known. */
  savedInputReads?: Box<readonly string[]>;
}

export interface TopicRow extends Source {
  readonly kind: "topic";
  readonly external: boolean;
  readonly history: number;
  readonly buffer: number | undefined;
  /** Kept open for events from outside. */
  heldOpen: boolean;
  /** Whether it was `closeTopic` or `close` that released it, and not the run's stopping. */
  closedByUser: boolean;
  closed: boolean;
  /** Whether it came into being while the plan ran, so that `keep` may forget it. */
  added: boolean;
  /** The index of the oldest event that is kept, and of the next one. */
  first: number;
  count: number;
  /** The latest `history` events, by index. */
  events: Table<Box<TopicEvent>>;
  publishers: List<number>;
  unsettledPublishers: number;
  /** The publisher that started last, which is the likeliest to be at work. */
  latestPublisher: number | undefined;
  /** Whether a cleanup task comes after it. */
  blocksCleanup: boolean;
  streamers: List<number>;
  /** The first failure among its publishers, and the first that has no `error` topic. */
  failure: Box | undefined;
  unmappedFailure: Box | undefined;
  failedPublishers: List<number>;
  /** How many events it has had. Unlike `count`, a rerun does not lower it. */
  serial: number;
}

export interface TopicEvent {
  readonly value: unknown;
  /** The publishing task's id. An event from outside has none. */
  readonly by: number | undefined;
}

export type Row = TaskRow | TopicRow;

export const isSettled = (task: TaskRow): boolean => task.outcome !== undefined;

/** Whether its body is running and has not been aborted. */
export const isRunningUnaborted = ({ phase }: TaskRow): boolean =>
  phase === "working" || phase === "blocked" || phase === "resuming";

/** Whether it is a lazy task that nothing has demanded. */
export const isDormant = (row: Row): boolean =>
  row.kind === "task" && row.phase === "pending" && row.priority === UNDEMANDED;

/** Whether nothing more can come of it. */
export const isFinished = (row: Row): boolean =>
  row.kind === "task" ? isSettled(row) : row.closed;

/** Whether an `after` that names it is still waiting. */
export const blocksAfter = (row: Row): boolean =>
  !isFinished(row) && (row.kind === "task" || row.count === 0);

/** What is left of its backoff. A wall clock that was set back does not make that longer. */
export function backoffLeft(task: TaskRow, now: number): number {
  const longest = task.backoff ?? longestBackoff(task.links.spec.retry, task.attempts);
  return Math.max(0, Math.min(longest, (task.retryAt ?? now) - now));
}
