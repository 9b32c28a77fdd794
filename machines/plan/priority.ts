import { type Ledger, reprioritise, rowAt, rowsAt, taskAt } from "./ledger.js";
import { enqueue } from "./queue.js";
import { advance } from "./readiness.js";
import { holdsUpAfter, isDormant, isOver, type Row, type TaskRow, UNWANTED } from "./rows.js";
import { cancelUndemanded } from "./settle.js";
import type { Step } from "./step.js";
import { newestFirst, oldestFirst } from "./structures/list.js";
import { isOpen, namersOf, openReadsOf } from "./waits.js";

// Demand and priority are one number. Whatever waits for a row passes its own effective priority
// on to it, and a lazy task is wanted exactly when something does.

/** A cleanup task's `after` demands no lazy task, not even through a topic. */
const pullsAfter = (task: TaskRow, source: Row): boolean =>
  !task.wiring.spec.cleanup || (source.kind === "task" && !source.wiring.spec.lazy);

/** The rows that inherit this row's priority. */
export function pulledBy(ledger: Ledger, row: Row): Row[] {
  if (row.kind === "topic") return rowsAt(ledger, oldestFirst(row.publishers));
  if (row.phase !== "pending") {
    const read = openReadsOf(ledger, row).map(({ source }) => source);
    return rowsAt(ledger, read.concat(oldestFirst(row.streams)));
  }
  const { needs, after } = row.wiring;
  const awaited = rowsAt(ledger, after).filter((it) => holdsUpAfter(it) && pullsAfter(row, it));
  return row.missing > 0 ? awaited.concat(rowsAt(ledger, needs)) : awaited;
}

/** The rows whose priority this row inherits: `pulledBy` the other way round. */
function* pullersOf(ledger: Ledger, row: Row): Generator<Row | undefined> {
  for (const id of newestFirst(row.needers)) {
    const task = taskAt(ledger, id);
    if (task?.phase === "pending" && task.missing > 0) yield task;
  }
  for (const id of newestFirst(holdsUpAfter(row) ? row.followers : undefined)) {
    const task = taskAt(ledger, id);
    if (task?.phase === "pending" && pullsAfter(task, row)) yield task;
  }
  for (const read of newestFirst(row.readers)) {
    if (isOpen(ledger, read)) yield taskAt(ledger, read.task);
  }
  if (row.kind === "task") yield* rowsAt(ledger, row.wiring.writes);
  else {
    for (const id of newestFirst(row.streamers)) {
      const task = taskAt(ledger, id);
      if (oldestFirst(task?.streams).includes(row.id)) yield task;
    }
  }
}

/** What a waiter of this priority passes on. In the plain order that is demand, and no urgency. */
export const passedOn = (ledger: Ledger, priority: number): number =>
  ledger.fixed.plan.order === "plain" ? Math.min(priority, -Number.MAX_VALUE) : priority;

/** What a row's priority is when the most urgent thing that waits for it has priority `pull`. */
export function priorityUnder(row: Row, pull: number): number {
  if (row.kind === "topic") return pull;
  const wanted = pull !== UNWANTED || row.eager || row.phase !== "pending";
  return wanted ? Math.max(row.ownPriority, pull) : UNWANTED;
}

function setPriority(step: Step, row: Row, priority: number): void {
  const { ledger } = step;
  const flipped = reprioritise(ledger, row, priority);
  if (row.kind === "topic") return;
  if (row.ticket) enqueue(ledger, row);
  if (!flipped) return;
  ledger.unchecked = true;
  step.suspect(row);
  advance(step, row);
}

/** Passes a priority on to a row and to all that it waits for, which demands the lazy ones. */
export function pull(step: Step, first: Row, priority: number): void {
  const pulls: [Row, number][] = [[first, priority]];
  for (const [row, given] of pulls) {
    const raised = priorityUnder(row, passedOn(step.ledger, given));
    if (isOver(row) || raised <= row.priority) continue;
    setPriority(step, row, raised);
    for (const next of pulledBy(step.ledger, row)) pulls.push([next, raised]);
  }
}

/** Works a row's priority out again after something stopped waiting for it. */
export function slacken(step: Step, id: number): void {
  const { ledger } = step;
  const row = rowAt(ledger, id);
  if (!row || isOver(row)) return;
  if (row.kind === "task" && row.eager && row.priority === row.ownPriority) return;
  let strongest = UNWANTED;
  for (const puller of pullersOf(ledger, row)) {
    strongest = Math.max(strongest, passedOn(ledger, puller?.priority ?? UNWANTED));
    if (strongest >= row.priority) return;
  }
  const lowered = priorityUnder(row, strongest);
  if (lowered < row.priority) {
    setPriority(step, row, lowered);
    for (const next of pulledBy(ledger, row)) step.slack.add(next.id);
  }
  // A lazy task cannot go back from the queue to waiting, but it need not run for nobody.
  if (row.kind === "task" && !row.eager && row.phase !== "pending" && strongest === UNWANTED) {
    if (rowsAt(ledger, [...namersOf(ledger, row)]).every(isOver)) cancelUndemanded(step, row);
  }
}

/** Demands a task from outside the plan, for good. */
export function demand(step: Step, task: TaskRow): void {
  task.eager = true;
  pull(step, task, UNWANTED);
}

export function changePriority(step: Step, task: TaskRow, priority: number): void {
  task.ownPriority = priority;
  if (!isDormant(task)) pull(step, task, priority);
  step.slack.add(task.id);
}
