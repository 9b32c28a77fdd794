import type { Outcome, TaskState } from "../../task/task-state.js";
import type { TaskCalls } from "../calls/record.js";
import type { QueueEntry, RowLimits } from "../limits/record.js";
import type { TaskNesting } from "../nesting/record.js";
import type { TaskReruns } from "../reruns/record.js";
import type { RowRetention } from "../retention/record.js";
import type { RowTopics } from "../topics/record.js";
import type { TaskUndo } from "../undo/record.js";
import type { PendingOutcome } from "./attempt-records.js";
import type { TaskLinks } from "./links.js";
import { longestBackoff, taskNameOf } from "./spec.js";
import type { Box } from "./structures/box.js";
import type { List } from "./structures/list.js";
import { oldestFirst } from "./structures/list.js";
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

/** The tasks that name a row in their `needs`, `after` and `in`. As a class, immer leaves it alone. */
export class Referrers {
  constructor(
    readonly needs?: List<number>,
    readonly after?: List<number>,
    readonly reads?: List<number>,
    /** The strictest kind of task that has ever needed it. */
    readonly neededBy?: "quorum" | "task",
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
  referrers: Referrers;
  readonly topics?: RowTopics;
  readonly retention?: RowRetention;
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

/** What must still happen before a pending task can be ready. */
export interface Unmet {
  /** How many more of its `needs` must be done, and how many more may end otherwise. */
  needs: number;
  spareNeeds: number;
  after: number;
  /** The needs that made up its quorum. */
  quorum?: List<number>;
  /** Set once its `when` has said yes, which a pause does not undo. */
  passedWhen?: boolean;
  /** The rows in its `after` that a deploy has put before one of its needs, and that must not fail. */
  gates?: Box<readonly number[]>;
}

export interface Gate {
  readonly name: string;
  /** Whether it is needed, and not only waited for. */
  readonly isNeeded: boolean;
}

/** How a task came by its outcome, where that is not the usual way. */
export interface Settlement {
  /** Set if its failure leaves the run's status alone. */
  isHandled?: boolean;
  /** Set if its outcome came from a save, along with the events that it sent. */
  isRestored?: boolean;
  /** Set if it settled after the run began to stop, or after the failure that stops it. */
  isDuringStop?: boolean;
  /** The tasks that a deploy has put before it since it was done. Its dependents wait for those. */
  gates?: Box<readonly Gate[]>;
}

/**
 * The source of a task's state. Its actor follows this row, one effect later. Whatever is optional
 * is absent until it is needed, because immer copies every key at each change.
 */
export interface TaskRow extends Source {
  readonly kind: "task";
  links: TaskLinks;
  origin: Origin | undefined;
  phase: Phase;
  unmet: Unmet;
  attempts: number;
  /** Numbers the calls of its body. Unlike `attempts`, it never goes back. */
  lastCall: number;
  progress: number;
  startedAt: number | undefined;
  endedAt: number | undefined;
  queueEntry: QueueEntry | undefined;
  outcome: Box<Outcome> | undefined;
  /** What becomes of it when its aborted body ends. */
  pendingOutcome?: Box<PendingOutcome> | undefined;
  settlement?: Settlement | undefined;
  /** What has taken the place of its definition's `priority` and `lazy`. */
  demand?: { priority?: number; isEager?: boolean };
  /** When its backoff ends, and how long that is. A save has only the first. */
  backoff?: { readonly until: number; readonly length?: number } | undefined;
  paused?: boolean;
  checkpoint?: Box | undefined;

  // One record for each feature, which only the folder of that name writes.

  readonly calls?: TaskCalls;
  readonly limits?: RowLimits;
  readonly reruns?: TaskReruns;
  readonly undo?: TaskUndo;
  readonly nesting?: TaskNesting;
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
  /** Set once a task that may have published to it has been forgotten. */
  hasForgottenPublisher?: boolean;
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
export function backoffLeft({ backoff, links, attempts }: TaskRow, now: number): number {
  const longest = backoff?.length ?? longestBackoff(links.spec.retry, attempts);
  return Math.max(0, Math.min(longest, (backoff?.until ?? now) - now));
}

/** Whether its next call goes on from where the last one was, and so with its progress. */
export const keepsProgress = (task: TaskRow): boolean => !!(task.checkpoint ?? task.nesting?.state);

export const ownPriorityOf = ({ demand, links }: TaskRow): number =>
  demand?.priority ?? links.spec.priority;

/** False for a lazy task until it starts or its `result()` is called. */
export const isEager = (task: TaskRow): boolean => !task.links.spec.lazy || !!task.demand?.isEager;

export function makeEager(task: TaskRow): void {
  if (!isEager(task)) task.demand = { ...task.demand, isEager: true };
}

/** Whether anything has come of a task that others could have seen. */
export const hasProduced = (task: TaskRow): boolean =>
  isSettled(task) || task.startedAt !== undefined;

/** The rows in a task's `needs`, `after` and `in`. */
export const namedBy = ({ links }: TaskRow): number[] =>
  links.needs.concat(links.after, links.reads);

/** The tasks that name a row in any way. */
export const namersOf = ({ referrers: { needs, after, reads } }: Row): number[] =>
  [needs, after, reads].flatMap(oldestFirst);

/** Whether the row is no task of the user's, but calls an `undo`. */
export const isUndo = ({ links }: TaskRow): boolean => links.spec.undoes !== undefined;

/** Whether the row is in no report, since it undoes or refreshes a task that is. */
export const isHidden = ({ links, name }: TaskRow): boolean => taskNameOf(links.spec) !== name;
