import type { CancelReason, Outcome } from "../../task/task-state.js";
import { propagate } from "../attempts/propagate.js";
import { cancelRun, stop } from "../attempts/stopping.js";
import { recordAdder } from "../building/add-task.js";
import { assignIds, checkSize, type InitialState, linkTasks } from "../building/build.js";
import { createTaskRow } from "../building/create-rows.js";
import { type NameResolver, resolveLinks } from "../building/resolve-links.js";
import { effectivePriority } from "../dependencies/priority.js";
import { settle } from "../dependencies/settle.js";
import { roundAmount, startWindow } from "../limits/resources.js";
import { resolveUses } from "../limits/uses.js";
import type { Moment } from "../state/clock.js";
import {
  allTopics,
  type Constants,
  createLedger,
  type Ledger,
  reprioritise,
  resourceAt,
  rowNamed,
  taskAt,
} from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import { TaskLinks, type TaskRow, UNDEMANDED } from "../state/rows.js";
import { Step } from "../state/step.js";
import { append } from "../state/structures/list.js";
import { describeError } from "../state/wording.js";
import { expectPublisher } from "../topics/expected-publishers.js";
import { closeIfFinished, record, releaseAfterDependents } from "../topics/topics.js";
import { type SavedRun, type SavedTask, unpackValue } from "./format.js";
import { checkSave, type Match, matchTasks, refuseSave } from "./match.js";

function restoreTaskRow(
  ledger: Ledger,
  resolver: NameResolver,
  { spec, saved }: Match,
  id: number,
): TaskRow {
  // A settled task waits for nothing, and what it once named may have been forgotten.
  const writes = [...new Set(spec.out.values())].map((name) => resolver.find(name)?.id as number);
  const links = saved.outcome
    ? new TaskLinks(spec, [], [], [], writes, [])
    : resolveLinks(ledger, spec, resolver);
  const task = createTaskRow(ledger, id, links, saved.added && { ...saved.added, call: 0 });
  task.restored = !!saved.outcome;
  task.handled = !!saved.handled;
  task.attempts = saved.attempts ?? 0;
  task.startedAt = saved.startedAt;
  task.retryAt = saved.retryAt;
  task.ownPriority = saved.priority ?? spec.priority;
  task.eager ||= !!saved.demanded;
  reprioritise(ledger, task, effectivePriority(task, UNDEMANDED));
  return task;
}

/** Links a task that was restored as settled to what is left of all that it names, for a rerun. */
function linkSettled(ledger: Ledger, task: TaskRow): void {
  const { spec, writes } = task.links;
  const link = (
    names: Iterable<string>,
    list: "dependents" | "afterDependents" | "declaredReaders",
  ): number[] =>
    [...new Set(names)].flatMap((name) => {
      const row = rowNamed(ledger, name);
      if (!row) return [];
      row[list] = append(row[list], task.id);
      if (!task.hasDroppedReferences) row.refCount++;
      return [row.id];
    });
  const [needs, after] = [link(spec.needs, "dependents"), link(spec.after, "afterDependents")];
  const reads = link(spec.in.values(), "declaredReaders");
  task.links = new TaskLinks(spec, needs, after, reads, writes, resolveUses(ledger, spec));
  task.hasReadAfter = after.length > 0;
}

function outcomeOf({ state, outcome = {} }: SavedTask): Outcome {
  const value = unpackValue(outcome);
  if (state === "done") return { state, result: value };
  if (state === "failed") return { state, error: value };
  return { state: "cancelled", reason: value as CancelReason };
}

function restoreTopics(ledger: Ledger, save: SavedRun): void {
  const savedTopics = new Map(save.topics.map((topic) => [topic.name, topic]));
  for (const topic of allTopics(ledger)) {
    const { shut = false, trimmed = 0, events = [] } = savedTopics.get(topic.name) ?? {};
    topic.closedByUser = shut || save.closed;
    topic.heldOpen &&= !topic.closedByUser;
    topic.first = topic.count = trimmed;
    for (const event of events) {
      const by = event.by === undefined ? undefined : ledger.constants.ids.get(event.by);
      record(topic, { value: unpackValue(event), by });
    }
  }
}

/** Keeps, for the tasks that bodies are to add again, their backoffs and their topics. */
function expectLeftOut(ledger: Ledger, leftOut: Map<string, SavedTask>): void {
  const { ids, backoffs } = ledger.constants;
  const adders = new Map<string | undefined, number>();
  const expected = new Set<string>();
  for (const { name, added, edges, attempts = 0, retryAt } of leftOut.values()) {
    const adder = adders.get(added?.by) ?? (ids.get(added?.by as string) as number);
    adders.set(name, adder);
    if (retryAt !== undefined) backoffs.set(name, { attempts, retryAt });
    for (const topic of edges.out) {
      const key = `${adder} ${topic}`;
      if (!expected.has(key)) expectPublisher(ledger, adder, ids.get(topic) as number);
      expected.add(key);
    }
  }
}

function restoreWindows(step: Step, { windows }: SavedRun): void {
  const { ledger } = step;
  for (const { resource: name, amount, at } of windows) {
    const id = ledger.constants.resourceIds.get(name);
    const resource = id === undefined ? undefined : resourceAt(ledger, id);
    if (id === undefined || resource?.per === undefined) continue;
    resource.used = roundAmount(resource.used + amount);
    // A wall clock that was set back must not make the window longer.
    startWindow(step, { resource: id, amount }, Math.min(at - step.now, resource.per));
  }
}

function rebuild(
  { plan, declared }: Constants,
  save: SavedRun,
  moment: Moment,
  cancelled: boolean,
): InitialState {
  const { matches, leftOut } = matchTasks(plan, declared, save);
  checkSize(plan, matches.length);
  const ledger = createLedger(plan, declared);
  const specs = matches.map(({ spec }) => spec);
  const resolver = assignIds(ledger, specs, save.topics);
  const tasks = matches.map((match, id) => restoreTaskRow(ledger, resolver, match, id));
  const step = new Step(ledger, moment);
  ledger.closed = save.closed;
  ledger.lastNumber = save.lastNumber ?? 0;
  for (const task of tasks) recordAdder(ledger, task);
  restoreTopics(ledger, save);
  linkTasks(step, tasks);
  expectLeftOut(ledger, leftOut);
  restoreWindows(step, save);

  // In the order of their endings, which decides who makes up a quorum and who is forgotten first.
  const settled = matches
    .map(({ saved }, id) => ({ saved, task: tasks[id] as TaskRow }))
    .filter(({ task }) => task.restored)
    .sort((a, b) => (a.saved.endedAt ?? 0) - (b.saved.endedAt ?? 0));
  for (const { saved, task } of settled) {
    settle(step, task, outcomeOf(saved));
    task.endedAt = saved.endedAt;
  }
  for (const topic of allTopics(ledger)) {
    if (topic.count > 0) releaseAfterDependents(step, topic);
    closeIfFinished(step, topic);
  }
  propagate(step);
  for (const { task } of settled) if (taskAt(ledger, task.id)) linkSettled(ledger, task);
  if (cancelled) {
    ledger.hasStartedTask = true;
    cancelRun(step, undefined);
    stop(step);
    propagate(step);
  }
  return { ledger, effects: step.effects };
}

/**
 * The ledger that goes on from a save, and the saved input. Whatever goes wrong is `invalid-save`.
 * A run that was `cancelled` has only its cleanup left.
 */
export function restoreLedger(
  constants: Constants,
  given: unknown,
  moment: Moment,
  cancelled = false,
): InitialState & { input: unknown } {
  try {
    const save = checkSave(given);
    return { ...rebuild(constants, save, moment, cancelled), input: unpackValue(save.input) };
  } catch (cause) {
    if (cause instanceof PlanError && cause.code === "invalid-save") throw cause;
    return refuseSave(describeError(cause), { cause });
  }
}
