import { cancelUndemanded } from "../dependencies/settle.js";
import {
  allTasks,
  isAccepting,
  type Ledger,
  resourceAt,
  rowAt,
  rowsAt,
  taskAt,
} from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import { isDormant, type Row, type TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { oldestFirst } from "../state/structures/list.js";
import { joinSome, quote } from "../state/wording.js";
import { checkForDeadlock, takeCandidates } from "../waits/checks.js";
import { findStuck } from "../waits/find-stuck.js";
import type { Node, Wait } from "../waits/wait-graph.js";
import { waitingOn } from "../waits/waiters.js";
import { endRead } from "./reads.js";
import type { Read } from "./record.js";

/** Cycles of waits that share no node. Every stuck node leads into some cycle. */
function cyclesIn(stuck: Map<Node, Wait[]>): Wait[][] {
  const seen = new Set<Node>();
  const cycles: Wait[][] = [];
  for (let node of stuck.keys()) {
    const path: Wait[] = [];
    const places = new Map<Node, number>();
    while (!seen.has(node)) {
      const wait = stuck.get(node)?.[0] as Wait;
      seen.add(node);
      places.set(node, path.push(wait) - 1);
      node = wait.on;
    }
    if (places.has(node)) cycles.push(path.slice(places.get(node)));
  }
  return cycles;
}

const nameOf = (ledger: Ledger, node: Node): string =>
  typeof node === "number"
    ? (rowAt(ledger, node) as Row).name
    : resourceAt(ledger, node.resource).name;

function verbBetween(ledger: Ledger, from: Node, wait: Wait): string {
  if (wait.read?.roomIn !== undefined)
    return `waits for room in ${quote(nameOf(ledger, wait.read.roomIn))} from`;
  if (wait.read) return "reads";
  if (typeof from !== "number") return "is held by";
  if (typeof wait.on !== "number") return "needs the resource";
  return rowAt(ledger, from)?.kind === "topic" ? "comes from" : "waits for";
}

/** Rejects the read of the task that moved last, which is the one that closed the cycle. */
function breakCycle(step: Step, cycle: Wait[]): void {
  const { ledger } = step;
  const age = ({ read }: Wait): number =>
    read ? (taskAt(ledger, read.task)?.topics?.lastRead ?? 0) : -1;
  const newest = cycle.reduce((a, b) => (age(b) > age(a) ? b : a));
  const start = cycle.indexOf(newest);
  const waits = [...cycle.slice(start), ...cycle.slice(0, start)];
  const read = newest.read as Read;
  const nodes = [read.task, ...waits.map(({ on }) => on)];
  const chain = nodes.map((node) => nameOf(ledger, node));
  const links = waits.map(
    (wait, at) =>
      `${verbBetween(ledger, nodes[at] as Node, wait)} ${quote(nameOf(ledger, wait.on))}`,
  );
  const message = `Deadlock: ${quote(nameOf(ledger, read.task))} ${joinSome(links, ", which ")}.`;
  const error = new PlanError("deadlock", message, { chain });
  endRead(step, read, { kind: "error", error });
}

/**
 * Ends the waits that nothing else can end: lazy tasks that nobody is left to demand, and reads
 * that can never be answered. `before` is the step's ledger undrafted, which is faster to search.
 */
export function resolveDeadlocks(step: Step, before: Ledger): void {
  const { ledger } = step;
  const candidates = takeCandidates(ledger);

  if (before.dormant > 0 && before.dormant === before.unsettled && !isAccepting(before)) {
    for (const task of allTasks(ledger).filter(isDormant)) cancelUndemanded(step, task);
    return;
  }
  // Giving up on a lazy task may free a reader, so that comes first, and the rest is checked again.
  const blockers = rowsAt(before, oldestFirst(before.waits?.cleanupBlockers)).filter(isDormant);
  const stuckRows = (stuck: Map<Node, Wait[]>): Row[] =>
    rowsAt(
      ledger,
      [...stuck.keys()].filter((node) => typeof node === "number"),
    );
  const undemanded = stuckRows(
    findStuck(
      before,
      blockers.map(({ id }) => id),
    ),
  ).filter(isDormant);
  if (undemanded.length > 0) {
    for (const task of undemanded) cancelUndemanded(step, task as TaskRow);
    for (const row of rowsAt(ledger, candidates)) checkForDeadlock(step, row);
    return;
  }
  const affected = waitingOn(before, candidates);
  const isKnownFree = (id: number): boolean =>
    affected?.has(id) === false || rowsAt(before, [id]).some(isDormant);
  const stuck = findStuck(before, candidates, (id) => (isKnownFree(id) ? "free" : undefined));
  for (const cycle of cyclesIn(stuck)) breakCycle(step, cycle);
  for (const row of stuckRows(stuck)) checkForDeadlock(step, row);
}
