import { amountOf, holdersOf, roundAmount } from "../limits/resources.js";
import { isAccepting, type Ledger, resourceAt, rowAt, rowsAt, taskAt } from "../state/ledger.js";
import type { Use } from "../state/links.js";
import {
  blocksAfter,
  isDormant,
  isFinished,
  type Row,
  type TaskRow,
  type TopicRow,
} from "../state/rows.js";
import { newestFirst, oldestFirst } from "../state/structures/list.js";
import type { Read } from "../topics/record.js";
import { undosBefore } from "../undo/hooks.js";

/** A node of the graph of waits: a row's id, or an amount of a resource that a task wants. */
export type Node = number | Use;

export interface Wait {
  readonly on: Node;
  readonly weight: number;
  /** Set when the wait is a body's read. */
  readonly read?: Read;
}

/** A node can move on once waits whose weights add up to `need` can. With no need, it is free. */
interface WaitCondition {
  readonly need: number;
  readonly waits: Iterable<Wait>;
}

export const NO_WAIT: WaitCondition = { need: 0, waits: [] };

/** Whether a read is still waiting for its answer. */
export function isOpen(ledger: Ledger, read: Read): boolean {
  const task = taskAt(ledger, read.task);
  if (task?.phase !== "blocked" || task.lastCall !== read.call) return false;
  const source = rowAt(ledger, read.source);
  return !!source && !isFinished(source) && (source.kind === "task" || source.count <= read.from);
}

export const openReadsOf = (ledger: Ledger, task: TaskRow): Read[] =>
  oldestFirst(task.topics?.reads).filter((read) => isOpen(ledger, read));

/** The tasks that name this task, or one of its topics, and so could demand it. */
export function* referrersOf(ledger: Ledger, task: TaskRow): Generator<number> {
  for (const row of [task, ...rowsAt(ledger, task.links.writes)]) {
    for (const list of [row.referrers.reads, row.referrers.needs, row.referrers.after])
      yield* newestFirst(list);
  }
}

/** What a pending task's `needs` and `after` are still waiting for. */
export const unmetNeeds = (ledger: Ledger, task: TaskRow): Row[] =>
  task.unmet.needs > 0 ? rowsAt(ledger, task.links.needs).filter((need) => !isFinished(need)) : [];

export const unmetAfter = (ledger: Ledger, task: TaskRow): Row[] =>
  rowsAt(ledger, task.links.after).filter(blocksAfter);

/** The tasks that keep their slots and resources while their nested plans wait for pools. */
export type Occupants = readonly TaskRow[];

const NO_OCCUPANTS: Occupants = [];

/** Stands for a slot. Only occupants can keep one for ever, since a blocked body lends its own. */
const SLOT: Use = { resource: -1, amount: 1 };

const takeAllSlots = ({ constants }: Ledger, occupants: Occupants): boolean =>
  occupants.length >= constants.plan.concurrency;

function waitingHoldersOf(ledger: Ledger, use: Use, occupants: Occupants): TaskRow[] {
  const resource = resourceAt(ledger, use.resource);
  if (resource.blockedHolders + occupants.length === 0) return [];
  const mayWait = (holder: TaskRow): boolean =>
    holder.phase === "blocked" ||
    occupants.includes(holder) ||
    (holder.phase === "resuming" && takeAllSlots(ledger, occupants));
  return holdersOf(ledger, resource).filter(mayWait);
}

/** Units that a working body holds will come back. Those of a waiting one may not. */
function resourceCondition(ledger: Ledger, use: Use, occupants: Occupants): WaitCondition {
  if (use === SLOT) return { need: 1, waits: occupants.map(({ id }) => ({ on: id, weight: 1 })) };
  const waits = waitingHoldersOf(ledger, use, occupants).map((holder) => ({
    on: holder.id,
    weight: amountOf(holder, use.resource),
  }));
  const stuck = waits.reduce((sum, { weight }) => sum + weight, 0);
  return { need: roundAmount(use.amount + stuck - resourceAt(ledger, use.resource).limit), waits };
}

// Waits are made one at a time, since a search mostly needs only the first.

function* waitsOn(
  ledger: Ledger,
  ids: Iterable<number>,
  weight = 1,
  unmet = (row: Row): boolean => !isFinished(row),
): Generator<Wait> {
  for (const on of ids) {
    const row = rowAt(ledger, on);
    if (row && unmet(row)) yield { on, weight };
  }
}

function* publishersOf(topic: TopicRow): Generator<number> {
  if (topic.latestPublisher !== undefined) yield topic.latestPublisher;
  yield* newestFirst(topic.publishers);
}

function* readsOf(ledger: Ledger, task: TaskRow): Generator<Wait> {
  for (const read of newestFirst(task.topics?.reads)) {
    if (isOpen(ledger, read)) yield { on: read.source, weight: 1, read };
  }
}

function startCondition(ledger: Ledger, task: TaskRow, slot: readonly Use[]): WaitCondition {
  const { needs, after, spec } = task.links;
  // A task whose `when` is still to be asked may never want its resources.
  const uses = task.phase === "pending" && spec.when ? [] : task.links.uses.concat(slot);
  // Heavier than all needs together, so that spare needs of a quorum cannot stand in for one.
  const weight = needs.length + 1;
  function* waits(): Generator<Wait> {
    if (task.unmet.needs > 0) yield* waitsOn(ledger, needs);
    if (task.unmet.after > 0) yield* waitsOn(ledger, after, weight, blocksAfter);
    for (const on of uses) yield { on, weight };
  }
  return { need: task.unmet.needs + (task.unmet.after + uses.length) * weight, waits: waits() };
}

/** What a node waits for. */
export function conditionOf(ledger: Ledger, node: Node, occupants = NO_OCCUPANTS): WaitCondition {
  if (typeof node !== "number") return resourceCondition(ledger, node, occupants);
  const row = rowAt(ledger, node);
  if (!row || isFinished(row)) return NO_WAIT;
  if (row.kind === "topic") {
    return row.heldOpen ? NO_WAIT : { need: 1, waits: waitsOn(ledger, publishersOf(row)) };
  }
  if (row.paused) return NO_WAIT;
  const undos = undosBefore(ledger, row)?.map(({ id }) => id);
  if (undos) return { need: undos.length, waits: waitsOn(ledger, undos) };
  if (isDormant(row)) {
    return isAccepting(ledger)
      ? NO_WAIT
      : { need: 1, waits: waitsOn(ledger, referrersOf(ledger, row)) };
  }
  // One answer is enough, because the body may be racing its reads.
  if (row.phase === "blocked") return { need: 1, waits: readsOf(ledger, row) };
  const slot = takeAllSlots(ledger, occupants) ? [SLOT] : [];
  if (row.phase === "resuming")
    return { need: slot.length, waits: slot.map((on) => ({ on, weight: 1 })) };
  const toStart = row.phase === "pending" || row.phase === "backoff" || row.phase === "ready";
  return toStart ? startCondition(ledger, row, slot) : NO_WAIT;
}

/** The tasks that these nodes wait for, however indirectly. */
export function awaitedBy(
  ledger: Ledger,
  nodes: readonly Node[],
  occupants?: Occupants,
): TaskRow[] {
  const reached = new Set<Node>(nodes);
  for (const node of reached)
    for (const { on } of conditionOf(ledger, node, occupants).waits) reached.add(on);
  const ids = [...reached].filter((node) => typeof node === "number");
  return rowsAt(ledger, ids).filter((row) => row.kind === "task");
}
