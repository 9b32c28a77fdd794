import type { Answer } from "../../task/task-event.js";
import type { Box } from "../state/structures/box.js";
import type { List } from "../state/structures/list.js";
import type { Writable } from "../state/structures/writable.js";

/** Where in a buffered stream a body was at a checkpoint. */
export interface Place {
  /** The first event that it had not finished with. */
  readonly next: number;
  /** Whether it had that event, which then is finished once it asks for another. */
  readonly isInHand: boolean;
}

/** How far a reader is in a buffered topic. */
export interface Cursor {
  /** The first event that it has not finished with. */
  readonly next: number;
  /** Whether it has asked for that event, which then counts as read. */
  readonly hasAsked: boolean;
  /** Where its next call goes on, if it has a checkpoint. Without one, that is `next`. */
  readonly committed?: Place | undefined;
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

/** The reads of a row, and for a task those of its body. */
export interface RowTopics {
  /** The reads that wait for this row. */
  readonly pendingReads?: List<Read>;
  readonly reads?: List<Read>;
  readonly openReads: number;
  /** When it last made a read or had one answered, on the run's counter. */
  readonly lastRead: number;
  /** The topics that this attempt streams. */
  readonly streams?: List<number>;
  /** By topic, how many events it could not get. Only starting over erases that. */
  readonly missed?: Box<Record<string, number>> | undefined;
  /** The answer to its last read, held back until it has a slot. */
  readonly heldAnswer?: Box<{ read: Read; topic: string; answer: Answer }> | undefined;
  /** What its body was waiting to read when the run was saved, until any of that has an answer. */
  readonly savedWaits?: Box<readonly string[]> | undefined;
  /** For a task with a deadline: when its wait was answered, and the time that restarts have added. */
  readonly answeredAt?: number | undefined;
  readonly extension?: number;
  /** By the name of each buffered topic that it has begun to read. */
  readonly cursors?: Box<ReadonlyMap<string, Cursor>> | undefined;
}

export interface RunTopics {
  readonly readCounter: number;
  /** The tasks that have `savedWaits`. */
  readonly restoredWaiters?: List<number>;
  readonly expectedPublishers?: List<{ readonly adder: number; readonly topic: number }>;
}

export function editRowTopics(row: { topics?: RowTopics }): Writable<RowTopics> {
  row.topics ??= { openReads: 0, lastRead: 0 };
  return row.topics;
}

export function editTopics(ledger: { topics?: RunTopics }): Writable<RunTopics> {
  ledger.topics ??= { readCounter: 0 };
  return ledger.topics;
}
