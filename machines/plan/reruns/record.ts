import type { TaskSpec } from "../state/spec.js";
import type { Box } from "../state/structures/box.js";
import type { List } from "../state/structures/list.js";
import type { Table } from "../state/structures/table.js";
import { createTable } from "../state/structures/table.js";
import type { Writable } from "../state/structures/writable.js";

/** What a task's last run was given and gave, kept from a rerun until its dependencies are met. */
export interface LastRun {
  readonly results: Record<string, unknown>;
  /** The events that its body published. Without them, its result cannot be used again. */
  readonly events: readonly { topic: string; value: unknown }[] | undefined;
}

/** The refreshes of a task. Each that is asked for has a number, and one call serves all so far. */
export interface Refresh {
  readonly asked: number;
  readonly begun: number;
  readonly ended: number;
  /** The row that is calling its body. */
  readonly row?: number | undefined;
  /** The tasks that the latest one has set going. */
  readonly setGoing?: Box<readonly number[]> | undefined;
}

export interface RunReruns {
  /** The rows that refresh tasks, which are in the ledger's counts but in no report. */
  readonly refreshRows: Table<Box<number>>;
}

export function editRunReruns(ledger: { reruns?: RunReruns }): Writable<RunReruns> {
  ledger.reruns ??= { refreshRows: createTable() };
  return ledger.reruns;
}

/** What a task's reruns must know of it, and have done to it. */
export interface TaskReruns {
  /** How often it was put back to its start. Each time it gets a new actor. */
  readonly count?: number;
  /** Its last result, from a rerun until it is done again. */
  readonly previous?: Box | undefined;
  /** Set while a refresh is replacing that result, which is then still of the present input. */
  readonly showsPrevious?: boolean;
  readonly refresh?: Refresh;
  /** The tasks whose next refreshes wait for it to settle. */
  readonly heldRefreshes?: List<number>;
  readonly lastRun?: Box<LastRun> | undefined;
  /** Set from when it settles with its previous result, until that has been propagated. */
  readonly isReused?: boolean;
  /** Set once its body has read a name in its `after`. */
  readonly hasReadAfter?: boolean;
  /** Rises when it is rerun with other inputs, which outdates the tasks that its body added. */
  readonly inputsVersion?: number;
  readonly added?: List<number>;
  /** How many calls it had had at its latest rerun, and at the latest that was asked for. */
  readonly callsAtRerun?: number;
  readonly callsAtRequest?: number;
  /** Set for an added task that someone other than its adder has asked for with `ifAbsent`. */
  readonly isShared?: boolean;
  /** The definition that it gets once its aborted body has ended. */
  readonly nextSpec?: Box<TaskSpec> | undefined;
  /** The calls of bodies that added it and read its result. */
  readonly resultReaders?: List<{ readonly task: number; readonly call: number }>;
  /** The fields of the input that it had read by the time of a save, if that is known. */
  readonly savedInputReads?: Box<readonly string[]>;
}

type Holder = { reruns?: TaskReruns };

export function editReruns(task: Holder): Writable<TaskReruns> {
  task.reruns ??= {};
  return task.reruns;
}

export const rerunCountOf = (task: Holder | undefined): number => task?.reruns?.count ?? 0;
