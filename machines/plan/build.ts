import { prerequisitesOf, sortRows } from "./cycles.js";
import { enrolTask, enrolTopic, link } from "./enrol.js";
import { createLedger, type Ledger, reprioritise } from "./ledger.js";
import { PlanError } from "./plan-error.js";
import { passedOn, priorityUnder, pulledBy } from "./priority.js";
import { advance } from "./readiness.js";
import type { Row, TaskRow } from "./rows.js";
import type { PlanSpec, TaskSpec } from "./spec.js";
import { type Order, Step } from "./step.js";
import { itemsOf } from "./structures/table.js";
import { type Directory, wire } from "./wire.js";
import { quote, suggest } from "./wording.js";

/** A ledger before its first event, and the orders that bring its tasks to life. */
export interface Opening {
  readonly ledger: Ledger;
  readonly orders: readonly Order[];
}

export function checkSize(plan: PlanSpec, tasks: number): void {
  if (tasks <= plan.maxTasks) return;
  throw new PlanError("limit", `${tasks} tasks are more than \`maxTasks\`, ${plan.maxTasks}.`);
}

export function duplicateError(name: string): PlanError {
  return new PlanError("invalid-plan", `The name ${quote(name)} is taken: names must be unique.`);
}

/** Gives every task and topic its id, tasks first, and enrols the topics. */
export function enterNames(
  ledger: Ledger,
  specs: readonly TaskSpec[],
  savedTopics: readonly { name: string; external: boolean }[] = [],
): Directory {
  const { ids, plan, declared } = ledger.fixed;
  for (const { name } of specs) {
    if (ids.has(name)) throw duplicateError(name);
    ids.set(name, ledger.nextId++);
  }
  const enterTopic = (name: string, saved?: { external: boolean }): void => {
    if (ids.has(name)) return;
    ids.set(name, ledger.nextId);
    const listed = plan.topics.get(name);
    const spec = listed ?? { external: !!saved?.external && plan.open, history: Infinity };
    enrolTopic(ledger, ledger.nextId++, name, spec).added = !!saved && !listed;
  };
  for (const { out } of declared)
    if (out.size > 0) for (const name of out.values()) enterTopic(name);
  for (const saved of savedTopics) enterTopic(saved.name, saved);
  const kindOf = (id: number): Row["kind"] => (id < specs.length ? "task" : "topic");
  const directory: Directory = {
    find(name) {
      const id = ids.get(name);
      return id === undefined ? undefined : { id, kind: kindOf(id) };
    },
    names: (kind) => [...ids].flatMap(([name, id]) => (!kind || kindOf(id) === kind ? [name] : [])),
  };
  for (const [name, { external }] of plan.topics) {
    const kind = directory.find(name)?.kind;
    if (kind === "task" || (!kind && !external)) {
      const problem = kind
        ? "is a task, whose topic carries only its outcome."
        : `is not external and in no task's \`out\`.${suggest(name, directory.names("topic"))}`;
      throw new PlanError("invalid-plan", `\`topics\` lists ${quote(name)}, which ${problem}`);
    }
    enterTopic(name);
  }
  return directory;
}

/** Hands priorities and path lengths from each row to what it waits for, last rows first. */
function inherit(ledger: Ledger, sorted: Row[]): void {
  for (const row of sorted.reverse()) {
    for (const earlier of prerequisitesOf(ledger, row)) {
      const own = earlier.kind === "task" ? earlier.wiring.spec.estimate : 0;
      earlier.rank = Math.max(earlier.rank, own + row.rank);
    }
    for (const earlier of pulledBy(ledger, row)) {
      const priority = priorityUnder(earlier, passedOn(ledger, row.priority));
      if (priority > earlier.priority) reprioritise(ledger, earlier, priority);
    }
  }
}

/** Links the enrolled tasks, refuses a cycle, and gives the first orders. */
export function bringToLife(step: Step, tasks: readonly TaskRow[]): void {
  const { ledger } = step;
  for (const task of tasks) link(ledger, task);
  inherit(ledger, sortRows(ledger, itemsOf(ledger.rows)));
  ledger.unchecked = ledger.dormant > 0;
  for (const task of tasks) {
    const { id, wiring, attempts } = task;
    step.orders.push({ kind: "create", task: id, spec: wiring.spec, attempts });
    if (!task.restored) advance(step, task);
  }
}

/**
 * Checks a plan as a whole and builds the ledger that each of its runs starts from. The ledger is
 * nobody's state yet, so the rules change it in place, without immer.
 */
export function openLedger(plan: PlanSpec, specs: readonly TaskSpec[]): Opening {
  checkSize(plan, specs.length);
  const ledger = createLedger(plan, specs);
  const directory = enterNames(ledger, specs);
  const tasks: TaskRow[] = specs.map((spec, id) =>
    enrolTask(ledger, id, wire(ledger, spec, directory)),
  );
  const step = new Step(ledger, 0);
  bringToLife(step, tasks);
  return { ledger, orders: step.orders };
}
