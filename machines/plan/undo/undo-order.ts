import type { Ledger } from "../state/ledger.js";
import { rowNamed, userTasks } from "../state/ledger.js";
import type { Row, TaskRow } from "../state/rows.js";
import { itemsOf } from "../state/structures/table.js";
import { isToUndo, isUnderWay, piecesOf } from "./pieces.js";
import type { Piece } from "./record.js";
import { readersOfResult } from "./reliance.js";

/**
 * A row in the graph of what depends on what. A topic stands between its publishers and readers.
 */
interface Node {
  readonly row: Row;
  /** What it depends on, and whether it had to wait for that in order to start. */
  readonly sources: { readonly node: Node; readonly isStrict: boolean }[];
  /**
   * How many of its dependents, and how many of the strict ones, have no place in the order yet.
   */
  dependents: number;
  strictDependents: number;
  isPlaced: boolean;
  /** The nearest tasks with something to undo, among all that depend on it. */
  readonly later: Set<TaskRow>;
}

function graphOf(ledger: Ledger): Node[] {
  const nodes = new Map<number, Node>();
  for (const row of itemsOf(ledger.rows)) {
    nodes.set(row.id, {
      row,
      sources: [],
      dependents: 0,
      strictDependents: 0,
      isPlaced: false,
      later: new Set(),
    });
  }
  const link = (dependent: number, source: number, isStrict: boolean): void => {
    const [from, node] = [nodes.get(dependent), nodes.get(source)];
    if (!from || !node) return;
    from.sources.push({ node, isStrict });
    node.dependents++;
    if (isStrict) node.strictDependents++;
  };
  for (const task of userTasks(ledger)) {
    const { id, links, origin } = task;
    const idOf = (name: string): number => rowNamed(ledger, name)?.id ?? Infinity;
    const named = links.needs.concat(links.after, task.undo?.reliedOn?.value.map(idOf) ?? []);
    for (const source of named) link(id, source, true);
    for (const source of links.reads) link(id, source, false);
    for (const topic of links.writes) link(topic, id, true);
    const readers = readersOfResult(ledger, task);
    for (const reader of readers) link(idOf(reader), id, false);
    if (origin?.by !== undefined && !readers.includes(origin.by)) link(id, idOf(origin.by), false);
  }
  return [...nodes.values()];
}

const startOf = ({ row }: Node): number => (row.kind === "task" && row.startedAt) || 0;

const isToOrder = (piece: Piece): boolean => isToUndo(piece) || isUnderWay(piece);

/**
 * The tasks to undo, each with the nearest that relied on it, and after them. A cycle is broken at a
 * read, or else at the task that started last.
 */
function taskOrder(ledger: Ledger): Map<TaskRow, TaskRow[]> {
  const nodes = graphOf(ledger);
  const free = nodes.filter((node) => node.dependents === 0);
  const strictlyFree = nodes.filter((node) => node.strictDependents === 0);
  nodes.sort((a, b) => startOf(a) - startOf(b));
  const order = new Map<TaskRow, TaskRow[]>();
  const next = (): Node | undefined => free.pop() ?? strictlyFree.pop() ?? nodes.pop();
  for (let node = next(); node; node = next()) {
    if (node.isPlaced) continue;
    node.isPlaced = true;
    const { row, later } = node;
    const isUndone = row.kind === "task" && piecesOf(row).some(isToOrder);
    if (isUndone) order.set(row, [...later]);
    for (const { node: source, isStrict } of node.sources) {
      for (const task of isUndone ? [row] : later) source.later.add(task);
      if (--source.dependents === 0) free.push(source);
      if (isStrict && --source.strictDependents === 0) strictlyFree.push(source);
    }
  }
  return order;
}

/** A piece's place in the order. */
export interface Turn {
  readonly task: TaskRow;
  readonly piece: Piece;
  /** It is undone along with the work that was replaced at this time. */
  readonly time: number;
  readonly waitsFor: Turn[];
}

/**
 * The pieces to undo, the newest first, but each before all that it relied on. A piece waits only
 * for those of its own task, and of tasks that relied on its task or that its task relied on.
 */
export function undoOrder(ledger: Ledger): Turn[] {
  const turns = new Map<TaskRow, Turn[]>();
  const related = new Map<TaskRow, TaskRow[]>();
  for (const [task, later] of taskOrder(ledger)) {
    const theirs = later.flatMap((other) => turns.get(other) as Turn[]);
    const own: Turn[] = [];
    for (const piece of piecesOf(task).filter(isToOrder).reverse()) {
      let time = Math.min(piece.until, own.at(-1)?.time ?? Infinity);
      for (const other of theirs)
        if (piece.since < other.piece.until) time = Math.min(time, other.time);
      own.push({ task, piece, time, waitsFor: [] });
    }
    turns.set(task, own);
    related.set(task, [task, ...later]);
    for (const other of later) related.get(other)?.push(task);
  }
  const order = [...turns.values()]
    .flat()
    .sort((a, b) => (a.time === b.time ? 0 : b.time - a.time));
  const latest = new Map<TaskRow, Turn>();
  for (const turn of order) {
    for (const other of related.get(turn.task) as TaskRow[]) {
      if (latest.has(other)) turn.waitsFor.push(latest.get(other) as Turn);
    }
    latest.set(turn.task, turn);
  }
  return order;
}
