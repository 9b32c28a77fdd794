import type { Ledger } from "../state/ledger.js";
import { rowsAt, taskNamed } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import type { Row, TaskRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";

/**
 * Has a task wait for the gates of the done tasks that it comes after: those that a deploy has put
 * before them. It must not be in the lists of the rows that it names yet.
 */
export function addGates(ledger: Ledger, task: TaskRow): void {
  const { spec, needs, after, reads, writes, uses } = task.links;
  const [waitedFor, needed] = [new Set<number>(), new Set<number>()];
  for (const source of rowsAt(ledger, needs.concat(after))) {
    for (const { name, isNeeded } of (source.kind === "task" && source.settlement?.gates?.value) ||
      []) {
      const gate = taskNamed(ledger, name);
      if (!gate || gate.id === task.id || needs.includes(gate.id)) continue;
      if (!after.includes(gate.id)) waitedFor.add(gate.id);
      if (isNeeded && needs.includes(source.id)) needed.add(gate.id);
    }
  }
  if (needed.size > 0) task.unmet.gates = new Box([...needed]);
  if (waitedFor.size === 0) return;
  task.links = new TaskLinks(spec, needs, [...after, ...waitedFor], reads, writes, uses);
  task.unmet.after += waitedFor.size;
}

/** Whether a row is a gate of this task that has failed or was cancelled. A skip stops nothing. */
export function isFailedGate({ unmet }: TaskRow, row: Row): boolean {
  const outcome = row.kind === "task" && unmet.gates?.value.includes(row.id) && row.outcome?.value;
  return (
    !!outcome &&
    (outcome.state === "failed" ||
      (outcome.state === "cancelled" && outcome.reason.code !== "not-needed"))
  );
}
