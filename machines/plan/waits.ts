import { type Ledger, resourceAt, rowAt, rowsAt, taskAt } from "./ledger.js";
import { amountOf, holdersOf, tidy } from "./resources.js";
import {
  holdsUpAfter,
  isDormant,
  isOver,
  isSettled,
  type Read,
  type Row,
  type TaskRow,
  type Use,
} from "./rows.js";
import { newestFirst, oldestFirst } from "./structures/list.js";

/** A node of the graph of waits: a row's id, or an amount of a resource that a task wants. */
export type Node = number | Use;

export interface Wait {
  readonly on: Node;
  readonly weight: number;
  /** Set when the wait is a body's read. */
  readonly read?: Read;
}

/** A node can move on once waits whose weights add up to `need` can. With no need, it is free. */
export interface Gate {
  readonly need: number;
  readonly waits: Iterable<Wait>;
}

const FREE: Gate = { need: 0, waits: [] };

/** Whether a read is still waiting for its answer. */
export function isOpen(ledger: Ledger, read: Read): boolean {
  const task = taskAt(ledger, read.task);
  if (task?.phase !== "blocked" || task.attempts !== read.attempt) return false;
  const source = rowAt(ledger, read.source);
  return !!source && !isOver(source) && (source.kind === "task" || source.count <= read.from);
}

export const openReadsOf = (ledger: Ledger, task: TaskRow): Read[] =>
  oldestFirst(task.reads).filter((read) => isOpen(ledger, read));

/** The tasks that name this task, or one of its topics, and so could demand it. */
export const namersOf = (ledger: Ledger, task: TaskRow): TaskRow[] =>
  rowsAt(
    ledger,
    [task, ...rowsAt(ledger, task.wiring.writes)].flatMap((row) =>
      [row.needers, row.followers, row.watchers].flatMap(oldestFirst),
    ),
  );

/** What a pending task's `needs` and `after` are still waiting for. */
export const unmetNeeds = (ledger: Ledger, task: TaskRow): Row[] =>
  task.missing > 0 ? rowsAt(ledger, task.wiring.needs).filter((need) => !isOver(need)) : [];

export const unmetAfter = (ledger: Ledger, task: TaskRow): Row[] =>
  rowsAt(ledger, task.wiring.after).filter(holdsUpAfter);

export const blockedHoldersOf = (ledger: Ledger, use: Use): TaskRow[] => {
  const resource = resourceAt(ledger, use.resource);
  if (resource.blockedHolders === 0) return [];
  return holdersOf(ledger, resource).filter((holder) => holder.phase === "blocked");
};

/** Units that a working body holds will come back. Those of a blocked one may not. */
function resourceGate(ledger: Ledger, use: Use): Gate {
  const waits = blockedHoldersOf(ledger, use).map((holder) => ({
    on: holder.id,
    weight: amountOf(holder, use.resource),
  }));
  const stuck = waits.reduce((sum, { weight }) => sum + weight, 0);
  return { need: tidy(use.amount + stuck - resourceAt(ledger, use.resource).limit), waits };
}

function* anyUnsettled(ledger: Ledger, ids: Iterable<number>): Generator<Wait> {
  for (const id of ids) {
    const task = taskAt(ledger, id);
    if (task && !isSettled(task)) yield { on: id, weight: 1 };
  }
}

function startGate(ledger: Ledger, task: TaskRow): Gate {
  const pending = task.phase === "pending";
  const needs = pending ? unmetNeeds(ledger, task) : [];
  // A task whose `when` is still to be asked may never want its resources.
  const uses = pending && task.wiring.spec.when ? [] : task.wiring.uses;
  const musts: Node[] = [...(pending ? unmetAfter(ledger, task) : []).map(({ id }) => id), ...uses];
  // Heavier than all needs together, so that spare needs of a quorum cannot stand in for one.
  const weight = needs.length + 1;
  return {
    need: task.missing + musts.length * weight,
    waits: [
      ...needs.map(({ id }) => ({ on: id, weight: 1 })),
      ...musts.map((on) => ({ on, weight })),
    ],
  };
}

/** What a node waits for. */
export function gateOf(ledger: Ledger, node: Node): Gate {
  if (typeof node !== "number") return resourceGate(ledger, node);
  const row = rowAt(ledger, node);
  if (!row || isOver(row)) return FREE;
  if (row.kind === "topic") {
    return row.held ? FREE : { need: 1, waits: anyUnsettled(ledger, newestFirst(row.publishers)) };
  }
  if (isDormant(row)) {
    const namers = namersOf(ledger, row).map(({ id }) => id);
    return { need: 1, waits: anyUnsettled(ledger, namers) };
  }
  switch (row.phase) {
    case "blocked":
      // One answer is enough, because the body may be racing its reads.
      return {
        need: 1,
        waits: openReadsOf(ledger, row).map((read) => ({ on: read.source, weight: 1, read })),
      };
    case "pending":
    case "backoff":
    case "ready":
      return startGate(ledger, row);
    default:
      return FREE;
  }
}

/** The ready tasks that the holders of these resources wait for, however indirectly. */
export function awaitedByHolders(ledger: Ledger, uses: readonly Use[]): TaskRow[] {
  const reached = new Set<Node>(uses);
  for (const node of reached) for (const { on } of gateOf(ledger, node).waits) reached.add(on);
  const ids = [...reached].filter((node) => typeof node === "number");
  return rowsAt<TaskRow>(ledger, ids).filter((row) => row.phase === "ready");
}
