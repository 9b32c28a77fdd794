import type { TaskOrder } from "../task/task-event.js";
import type { Ledger } from "./ledger.js";
import type { Row, TaskRow } from "./rows.js";
import type { PlanSpec, TaskSpec } from "./spec.js";
import { append } from "./structures/list.js";

/** Something that the rules want done in the world. */
export type Order =
  | { kind: "create"; task: number; spec: TaskSpec; attempts: number }
  | { kind: "tell"; task: number; event: TaskOrder }
  | { kind: "route"; topic: number; event: Extract<TaskOrder, { type: "topic.event" }> }
  | { kind: "forget"; task: number };

/** One application of the rules: the ledger that they change, and what they have to say about it. */
export class Step {
  readonly plan: PlanSpec;
  readonly orders: Order[] = [];
  /** Tasks that have settled, and whose dependents have not been told. */
  readonly settled: TaskRow[] = [];
  /** Rows that something has stopped waiting for, so that their priority may drop. */
  readonly slack = new Set<number>();

  constructor(
    readonly ledger: Ledger,
    readonly now: number,
  ) {
    this.plan = ledger.fixed.plan;
  }

  tell(task: TaskRow, event: TaskOrder): void {
    this.orders.push({ kind: "tell", task: task.id, event });
  }

  /** Has the next check for stalls look at this row. No deadlock exists without a blocked reader. */
  suspect(row: Row): void {
    const { ledger } = this;
    if (ledger.blocked === 0 || row.suspect) return;
    row.suspect = true;
    ledger.suspects = append(ledger.suspects, row.id);
    ledger.unchecked = true;
  }
}
