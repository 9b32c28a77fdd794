import { enqueue } from "../limits/queue.js";
import { reprioritise } from "../state/counts.js";
import { type Ledger, rowAt, rowsAt, taskAt } from "../state/ledger.js";
import {
  blocksAfter,
  isDormant,
  isEager,
  isFinished,
  makeEager,
  ownPriorityOf,
  type Row,
  type TaskRow,
  UNDEMANDED,
} from "../state/rows.js";
import type { Step } from "../state/step.js";
import { newestFirst, oldestFirst } from "../state/structures/list.js";
import { checkForDeadlock, requestDeadlockCheck } from "../waits/checks.js";
import { isOpen, openReadsOf, referrersOf } from "../waits/wait-graph.js";
import { advance, makePending } from "./readiness.js";
import { cancelUndemanded } from "./settle.js";

// Demand and priority are one number. Whatever waits for a row passes its own effective priority
// on to it, and a lazy task is wanted exactly when something does.

/** A cleanup task's `after` demands no lazy task, not even through a topic. */
const donatesByAfter = (task: TaskRow, source: Row): boolean =>
  !task.links.spec.cleanup || (source.kind === "task" && !source.links.spec.lazy);

/** The rows that inherit this row's priority. */
export function inheritorsOf(ledger: Ledger, row: Row): Row[] {
  if (row.kind === "topic") return rowsAt(ledger, oldestFirst(row.publishers));
  if (row.phase !== "pending") {
    const read = openReadsOf(ledger, row).map(({ source }) => source);
    return rowsAt(ledger, read.concat(oldestFirst(row.topics?.streams)));
  }
  const { needs, after } = row.links;
  const awaited = rowsAt(ledger, after).filter((it) => blocksAfter(it) && donatesByAfter(row, it));
  return row.unmet.needs > 0 ? awaited.concat(rowsAt(ledger, needs)) : awaited;
}

/** The rows whose priority this row inherits: `inheritorsOf` the other way round. */
function* donorsOf(ledger: Ledger, row: Row): Generator<Row | undefined> {
  for (const id of newestFirst(row.referrers.needs)) {
    const task = taskAt(ledger, id);
    if (task?.phase === "pending" && task.unmet.needs > 0) yield task;
  }
  for (const id of newestFirst(blocksAfter(row) ? row.referrers.after : undefined)) {
    const task = taskAt(ledger, id);
    if (task?.phase === "pending" && donatesByAfter(task, row)) yield task;
  }
  for (const read of newestFirst(row.topics?.pendingReads)) {
    if (isOpen(ledger, read)) yield taskAt(ledger, read.task);
  }
  if (row.kind === "task") yield* rowsAt(ledger, row.links.writes);
  else {
    for (const id of newestFirst(row.streamers)) {
      const task = taskAt(ledger, id);
      if (oldestFirst(task?.topics?.streams).includes(row.id)) yield task;
    }
  }
}

/** What a waiter of this priority passes on. In the plain order that is demand, and no urgency. */
export const donatedPriority = (ledger: Ledger, priority: number): number =>
  ledger.constants.plan.order === "plain" ? Math.min(priority, -Number.MAX_VALUE) : priority;

/** What a row's priority is when the most urgent thing that waits for it has priority `donated`. */
export function effectivePriority(row: Row, donated: number): number {
  if (row.kind === "topic") return donated;
  const wanted = donated !== UNDEMANDED || isEager(row) || row.phase !== "pending";
  return wanted ? Math.max(ownPriorityOf(row), donated) : UNDEMANDED;
}

function setPriority(step: Step, row: Row, priority: number): void {
  const { ledger } = step;
  const flipped = reprioritise(ledger, row, priority);
  if (row.kind === "topic") return;
  if (row.queueEntry) enqueue(step, row);
  if (!flipped) return;
  requestDeadlockCheck(ledger);
  checkForDeadlock(step, row);
  advance(step, row);
}

/** Passes a priority on to a row and to all that it waits for, which demands the lazy ones. */
export function raisePriority(step: Step, first: Row, priority: number): void {
  const raises: [Row, number][] = [[first, priority]];
  for (const [row, given] of raises) {
    const raised = effectivePriority(row, donatedPriority(step.ledger, given));
    if (isFinished(row) || raised <= row.priority) continue;
    setPriority(step, row, raised);
    for (const next of inheritorsOf(step.ledger, row)) raises.push([next, raised]);
  }
}

/** Works a row's priority out again after something stopped waiting for it. */
export function lowerPriority(step: Step, id: number): void {
  const { ledger } = step;
  const row = rowAt(ledger, id);
  if (!row || isFinished(row)) return;
  if (row.kind === "task" && isEager(row) && row.priority === ownPriorityOf(row)) return;
  let strongest = UNDEMANDED;
  for (const donor of donorsOf(ledger, row)) {
    strongest = Math.max(strongest, donatedPriority(ledger, donor?.priority ?? UNDEMANDED));
    if (strongest >= row.priority) return;
  }
  const lowered = effectivePriority(row, strongest);
  if (lowered < row.priority) {
    setPriority(step, row, lowered);
    for (const next of inheritorsOf(ledger, row)) step.priorityChecks.add(next.id);
  }
  // A lazy task need not run for nobody. In a live run, something may yet demand it again.
  if (row.kind === "topic" || isEager(row) || row.phase === "pending" || strongest !== UNDEMANDED)
    return;
  if (step.plan.live) {
    makePending(step, row);
    setPriority(step, row, UNDEMANDED);
  } else if (rowsAt(ledger, [...referrersOf(ledger, row)]).every(isFinished))
    cancelUndemanded(step, row);
}

/** Demands a task from outside the plan, for good. */
export function demand(step: Step, task: TaskRow): void {
  makeEager(task);
  raisePriority(step, task, UNDEMANDED);
}

export function changePriority(step: Step, task: TaskRow, priority: number): void {
  task.demand = { ...task.demand, priority };
  if (!isDormant(task)) raisePriority(step, task, priority);
  step.priorityChecks.add(task.id);
}
