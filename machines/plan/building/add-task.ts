import { watchDeadline } from "../attempts/attempts.js";
import {
  applyEarlierOutcomes,
  createTaskRow,
  createTopicRow,
  registerLinks,
} from "../dependencies/create-rows.js";
import { addGates } from "../dependencies/gates.js";
import { inheritorsOf, raisePriority } from "../dependencies/priority.js";
import { advance } from "../dependencies/readiness.js";
import { hasStopped } from "../ending/record.js";
import { enqueue } from "../limits/queue.js";
import { recordAdder, refreshRowsIn } from "../reruns/hooks.js";
import {
  adderOf,
  assignId,
  isAccepting,
  isAwaited,
  type Ledger,
  noteNumber,
  rowNamed,
  rowsAt,
  taskCount,
} from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import {
  blocksAfter,
  isDormant,
  isFinished,
  isHidden,
  type Origin,
  type Row,
  type TaskRow,
  type TopicRow,
  UNDEMANDED,
} from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { itemsOf } from "../state/structures/table.js";
import { quote } from "../state/wording.js";
import { stopExpectingPublishers } from "../topics/expected-publishers.js";
import { releaseCleanups } from "../undo/undo.js";
import { requestDeadlockCheck } from "../waits/checks.js";
import { checkSize, duplicateError } from "./build.js";
import { cycleError, prerequisitesOf } from "./cycles.js";
import { resolveLinks } from "./resolve-links.js";

/** How many rows an added task's estimate may change. The bound keeps an add's cost constant. */
const RANK_REACH = 64;

function addTopic(ledger: Ledger, name: string, external: boolean): TopicRow {
  const topic = createTopicRow(ledger, assignId(ledger, name), name, {
    external,
    history: Infinity,
  });
  topic.added = true;
  return topic;
}

/**
 * A name of the form `task-7` that no added task has had, and its number, which is above `last`.
 */
export function freeName(ledger: Ledger, last = 0): [name: string, number: number] {
  let number = Math.max(last, ledger.added?.lastNumber ?? 0) + 1;
  while (rowNamed(ledger, `task-${number}`)) number++;
  return [`task-${number}`, number];
}

export function closedError(name: string): PlanError {
  return new PlanError(
    "closed",
    `Task ${quote(name)} cannot be added: the run takes no more. With \`open\` or \`live\`, one does until \`close\`.`,
  );
}

/** A cycle through a new task must come back to it, directly or through a topic of its `out`. */
function checkForCycle(ledger: Ledger, task: TaskRow): void {
  const { needs, after, writes } = task.links;
  const isAwaited = (row: Row): boolean => !!row.referrers.after && blocksAfter(row);
  const namesItself = needs.includes(task.id) || after.includes(task.id);
  if (!namesItself && !rowsAt(ledger, writes).some(isAwaited)) return;
  const cameFrom = new Map<Row, Row | undefined>([[task, undefined]]);
  for (const row of cameFrom.keys()) {
    for (const next of prerequisitesOf(ledger, row).filter(blocksAfter)) {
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
function propagateRank(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const rows: Row[] = [task];
  for (const row of rows) {
    if (row.kind === "topic" && row.unsettledPublishers > RANK_REACH) continue;
    for (const earlier of prerequisitesOf(ledger, row)) {
      const rank = row.rank + (earlier.kind === "task" ? earlier.links.spec.estimate : 0);
      if (isFinished(earlier) || rank <= earlier.rank) continue;
      earlier.rank = rank;
      if (earlier.kind === "task" && earlier.queueEntry) enqueue(step, earlier);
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
  if (hasStopped(ledger) || (ledger.ending?.closed && origin.by === undefined))
    throw closedError(spec.name);
  if (rowNamed(ledger, spec.name)) throw duplicateError(spec.name);
  checkSize(plan, taskCount(ledger) - refreshRowsIn(ledger).length + 1);

  const id = assignId(ledger, spec.name);
  const own = { id, kind: "task" } as const;
  const find = (name: string): typeof own | Row | undefined => {
    const row = name === spec.name ? undefined : rowNamed(ledger, name);
    if (row?.kind === "task" && isHidden(row)) return undefined;
    return name === spec.name ? own : row;
  };
  const names = (kind?: Row["kind"]): string[] =>
    itemsOf(ledger.rows).flatMap((row) => (!kind || row.kind === kind ? [row.name] : []));
  if (![...spec.out.values()].includes(spec.name)) openTopicsFor(ledger, spec);
  const inputsVersion = adderOf(ledger, origin)?.reruns?.inputsVersion;
  const links = resolveLinks(ledger, spec, { find, names });
  const task = createTaskRow(
    ledger,
    id,
    links,
    inputsVersion ? { ...origin, inputsVersion } : origin,
  );
  addGates(ledger, task);
  registerLinks(ledger, task);
  recordAdder(ledger, task);
  checkForCycle(ledger, task);
  // It may wait for a cleanup task that was held back because nothing did.
  releaseCleanups(step);

  const number = Number(/^task-(\d{1,15})$/.exec(spec.name)?.[1] ?? 0);
  noteNumber(ledger, number);
  if (origin.by !== undefined && isAwaited(ledger, spec.name))
    ledger.constants.awaited.get(spec.name)?.restore(ledger, task, step);
  stopExpectingPublishers(step, task);

  step.effects.push({ kind: "create", task: id, spec, attempts: task.attempts });
  let demand = UNDEMANDED;
  for (const topic of rowsAt(ledger, task.links.writes)) {
    task.rank = Math.max(task.rank, spec.estimate + topic.rank);
    demand = Math.max(demand, topic.priority);
  }
  raisePriority(step, task, demand);
  applyEarlierOutcomes(step, task);
  watchDeadline(step, task);
  advance(step, task);
  if (task.phase !== "pending") return;
  if (task.rank > 0) propagateRank(step, task);
  if (isDormant(task) || spec.cleanup) requestDeadlockCheck(ledger);
  if (!isDormant(task))
    for (const row of inheritorsOf(ledger, task)) raisePriority(step, row, task.priority);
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
  ledger.constants.plan.open && typeof name === "string" && name !== "" && !rowNamed(ledger, name);
