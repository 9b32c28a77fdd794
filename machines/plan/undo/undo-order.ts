import type { Ledger } from "../state/ledger.js";
import { allTasks, taskNamed } from "../state/ledger.js";
import type { Row, TaskRow } from "../state/rows.js";
import { oldestFirst } from "../state/structures/list.js";
import { itemsOf } from "../state/structures/table.js";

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
  for (const { id, links, origin, reruns } of allTasks(ledger)) {
    for (const source of links.needs.concat(links.after)) link(id, source, true);
    for (const source of links.reads) link(id, source, false);
    for (const topic of links.writes) link(topic, id, true);
    const readers = oldestFirst(reruns?.resultReaders).map(({ task }) => task);
    for (const reader of readers) link(reader, id, false);
    const adder = origin?.by === undefined ? undefined : taskNamed(ledger, origin.by);
    if (adder && !readers.includes(adder.id)) link(id, adder.id, false);
  }
  return [...nodes.values()];
}

/**
 * The tasks to undo, each with those that must be undone before it, and after them. Reads may form
 * a cycle, which is then broken at a read and not at a `needs` or an `after`.
 */
export function undoOrder(
  ledger: Ledger,
  isToUndo: (task: TaskRow) => boolean,
): Map<TaskRow, TaskRow[]> {
  const nodes = graphOf(ledger);
  const free = nodes.filter((node) => node.dependents === 0);
  const strictlyFree = nodes.filter((node) => node.strictDependents === 0);
  const order = new Map<TaskRow, TaskRow[]>();
  const next = (): Node | undefined => free.pop() ?? strictlyFree.pop() ?? nodes.pop();
  for (let node = next(); node; node = next()) {
    if (node.isPlaced) continue;
    node.isPlaced = true;
    const { row, later } = node;
    const isUndone = row.kind === "task" && isToUndo(row);
    if (isUndone) order.set(row, [...later]);
    for (const { node: source, isStrict } of node.sources) {
      for (const task of isUndone ? [row] : later) source.later.add(task);
      if (--source.dependents === 0) free.push(source);
      if (isStrict && --source.strictDependents === 0) strictlyFree.push(source);
    }
  }
  return order;
}
