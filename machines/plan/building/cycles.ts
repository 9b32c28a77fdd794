import { type Ledger, rowsAt } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import type { Row } from "../state/rows.js";
import { oldestFirst } from "../state/structures/list.js";
import { joinSome, quote } from "../state/wording.js";

/** What must happen before a row can: a task's `needs` and `after`, a topic's publishers. */
export function prerequisitesOf(ledger: Ledger, row: Row): Row[] {
  if (row.kind === "topic") return rowsAt(ledger, oldestFirst(row.publishers));
  const { needs, after } = row.links;
  if (after.length === 0) return rowsAt(ledger, needs);
  return rowsAt(ledger, needs.concat(after)).filter((it) => it.kind === "task" || it.count === 0);
}

export function cycleError(chain: string[]): PlanError {
  const path = joinSome(chain.map(quote), " → ");
  const message = `The plan has a cycle of \`needs\` and \`after\`: ${path}.`;
  return new PlanError("invalid-plan", message, { chain });
}

/** Orders the rows so that each comes after its prerequisites, or refuses the first cycle. */
export function sortRows(ledger: Ledger, rows: readonly Row[]): Row[] {
  const [ON_PATH, SORTED] = [1, 2];
  const marks = new Uint8Array(ledger.nextId);
  const sorted: Row[] = [];
  const path: { row: Row; rest: Row[] }[] = [];
  const enter = (row: Row): void => {
    if (marks[row.id] === SORTED) return;
    if (marks[row.id] === ON_PATH) {
      const names = path.map((visit) => visit.row.name);
      throw cycleError([...names.slice(names.indexOf(row.name)), row.name]);
    }
    marks[row.id] = ON_PATH;
    path.push({ row, rest: prerequisitesOf(ledger, row).reverse() });
  };
  for (const row of rows) {
    enter(row);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.rest.pop();
      if (next) enter(next);
      else {
        marks[visit.row.id] = SORTED;
        sorted.push(visit.row);
        path.pop();
      }
    }
  }
  return sorted;
}
