import { checkSize, duplicateError } from "./build.js";
import { cycleError, prerequisitesOf } from "./cycles.js";
import { catchUp, enrolTask, enrolTopic, link } from "./enrol.js";
import { isAccepting, type Ledger, rowNamed, rowsAt } from "./ledger.js";
import { PlanError } from "./plan-error.js";
import { pull, pulledBy } from "./priority.js";
import { endPromises } from "./promised-topics.js";
import { enqueue } from "./queue.js";
import { advance } from "./readiness.js";
import {
  holdsUpAfter,
  isDormant,
  isOver,
  type Origin,
  type Row,
  type TaskRow,
  type TopicRow,
  UNWANTED,
} from "./rows.js";
import type { TaskSpec } from "./spec.js";
import type { Step } from "./step.js";
import { closeHeldTopics } from "./stopping.js";
import { setId } from "./structures/name-index.js";
import { itemsOf } from "./structures/table.js";
import { wire } from "./wire.js";
import { quote } from "./wording.js";

/** How many rows may hear of an added task's estimate. The bound keeps an add's cost constant. */
const RANK_REACH = 64;

function enterName(ledger: Ledger, name: string): number {
  setId(ledger.addedIds, name, ledger.nextId);
  return ledger.nextId++;
}

function addTopic(ledger: Ledger, name: string, external: boolean): TopicRow {
  const topic = enrolTopic(ledger, enterName(ledger, name), name, { external, history: Infinity });
  topic.added = true;
  return topic;
}

/** A name of the form `task-7` that no added task has had, and its number, which is above `last`. */
export function freeName(ledger: Ledger, last = 0): [name: string, number: number] {
  let number = Math.max(last, ledger.lastNumber) + 1;
  while (rowNamed(ledger, `task-${number}`)) number++;
  return [`task-${number}`, number];
}

export function closedError(name: string): PlanError {
  return new PlanError("closed", `Task ${quote(name)} cannot be added: the run takes no more.`);
}

/** A cycle through a new task must come back to it, directly or through a topic of its `out`. */
function checkForCycle(ledger: Ledger, task: TaskRow): void {
  const { needs, after, writes } = task.wiring;
  const isAwaited = (row: Row): boolean => !!row.followers && holdsUpAfter(row);
  const namesItself = needs.includes(task.id) || after.includes(task.id);
  if (!namesItself && !rowsAt(ledger, writes).some(isAwaited)) return;
  const cameFrom = new Map<Row, Row | undefined>([[task, undefined]]);
  for (const row of cameFrom.keys()) {
    for (const next of prerequisitesOf(ledger, row).filter(holdsUpAfter)) {
      if (next.id === task.id) {
        const chain = [task.name];
        for (let at: Row | undefined = row; at; at = cameFrom.get(at)) chain.push(at.name);
        throw cycleError(chain.reverse());
      }
      const waits = next.kind === "topic" || next.phase === "pending";
      if (waits && !cameFrom.has(next)) cameFrom.set(next, row);
    }
  }
}

/** Lengthens the remaining paths of the nearest rows that a new task waits for. */
function spreadRank(ledger: Ledger, task: TaskRow): void {
  const rows: Row[] = [task];
  for (const row of rows) {
    if (row.kind === "topic" && row.unsettledPublishers > RANK_REACH) continue;
    for (const earlier of prerequisitesOf(ledger, row)) {
      const rank = row.rank + (earlier.kind === "task" ? earlier.wiring.spec.estimate : 0);
      if (isOver(earlier) || rank <= earlier.rank) continue;
      earlier.rank = rank;
      if (earlier.kind === "task" && earlier.ticket) enqueue(ledger, earlier);
      if (rows.length < RANK_REACH) rows.push(earlier);
    }
  }
}

function openTopicsFor(ledger: Ledger, { name, out }: TaskSpec): void {
  for (const key of out.values()) {
    const topic = rowNamed(ledger, key) ?? addTopic(ledger, key, false);
    if (topic.kind === "task" || !topic.closed) continue;
    const hint = topic.external ? "" : " An open plan keeps those in its `topics` open.";
    const message = `Task ${quote(name)}: \`out\` names the closed topic ${quote(key)}.${hint}`;
    throw new PlanError("closed", message);
  }
}

/** Adds a task to a run. A refusal is thrown, and the step that it ends changes nothing. */
export function addTask(step: Step, spec: TaskSpec, origin: Origin): void {
  const { ledger, plan } = step;
  // A body may still fan out after `close`, or the work that was accepted could not finish.
  if (ledger.stopped || (ledger.closed && origin.by === undefined)) throw closedError(spec.name);
  if (rowNamed(ledger, spec.name)) throw duplicateError(spec.name);
  checkSize(plan, ledger.tasks + 1);

  const id = enterName(ledger, spec.name);
  const own = { id, kind: "task" } as const;
  const find = (name: string): typeof own | Row | undefined =>
    name === spec.name ? own : rowNamed(ledger, name);
  const names = (kind?: Row["kind"]): string[] =>
    itemsOf(ledger.rows).flatMap((row) => (!kind || row.kind === kind ? [row.name] : []));
  if (![...spec.out.values()].includes(spec.name)) openTopicsFor(ledger, spec);
  const task = enrolTask(ledger, id, wire(ledger, spec, { find, names }), origin);
  link(ledger, task);
  checkForCycle(ledger, task);

  const number = Number(/^task-(\d{1,15})$/.exec(spec.name)?.[1] ?? 0);
  if (number > ledger.lastNumber) ledger.lastNumber = number;
  if (origin.by !== undefined) Object.assign(task, ledger.fixed.backoffs.get(spec.name));
  endPromises(step, task);

  step.orders.push({ kind: "create", task: id, spec, attempts: task.attempts });
  let demand = UNWANTED;
  for (const topic of rowsAt(ledger, task.wiring.writes)) {
    task.rank = Math.max(task.rank, spec.estimate + topic.rank);
    demand = Math.max(demand, topic.priority);
  }
  pull(step, task, demand);
  catchUp(step, task);
  advance(step, task);
  if (task.phase !== "pending") return;
  if (task.rank > 0) spreadRank(ledger, task);
  if (isDormant(task) || spec.cleanup) ledger.unchecked = true;
  if (!isDormant(task)) for (const row of pulledBy(ledger, task)) pull(step, row, task.priority);
}

/** Takes no more tasks or events from outside. */
export function close(step: Step): void {
  step.ledger.closed = true;
  step.ledger.unchecked = true;
  closeHeldTopics(step, true);
}

/** In an open plan, an event from outside may name a topic into being. */
export function openTopic(ledger: Ledger, name: string): void {
  if (!mayNameTopic(ledger, name)) return;
  checkAccepting(ledger, name);
  addTopic(ledger, name, true);
}

export function checkAccepting(ledger: Ledger, name: string): void {
  if (isAccepting(ledger)) return;
  throw new PlanError("closed", `Topic ${quote(name)} cannot be opened: the run is closed.`);
}

export const mayNameTopic = (ledger: Ledger, name: unknown): boolean =>
  ledger.fixed.plan.open && typeof name === "string" && name !== "" && !rowNamed(ledger, name);
