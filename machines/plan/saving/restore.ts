import type { CancelReason, Outcome } from "../../task/task-state.js";
import { bringToLife, checkSize, enterNames, type Opening } from "../build.js";
import { enrolTask } from "../enrol.js";
import { followThrough } from "../follow-through.js";
import {
  allTopics,
  createLedger,
  type Fixed,
  type Ledger,
  reprioritise,
  resourceAt,
} from "../ledger.js";
import { PlanError } from "../plan-error.js";
import { priorityUnder } from "../priority.js";
import { promiseTopic } from "../promised-topics.js";
import { expectRefill, tidy } from "../resources.js";
import { type TaskRow, UNWANTED, Wiring } from "../rows.js";
import { settle } from "../settle.js";
import { Step } from "../step.js";
import { cancelRun, stop } from "../stopping.js";
import { closeIfSpent, record, releaseFollowers } from "../topics.js";
import { type Directory, wire } from "../wire.js";
import { describeError } from "../wording.js";
import { type SavedRun, type SavedTask, unpackValue } from "./format.js";
import { checkSave, type Match, matchTasks, refuseSave } from "./match.js";

function enrolSaved(
  ledger: Ledger,
  directory: Directory,
  { spec, saved }: Match,
  id: number,
): TaskRow {
  // A settled task waits for nothing, and what it once named may have been forgotten.
  const writes = [...new Set(spec.out.values())].map((name) => directory.find(name)?.id as number);
  const wiring = saved.outcome
    ? new Wiring(spec, [], [], [], writes, [], "")
    : wire(ledger, spec, directory);
  const task = enrolTask(ledger, id, wiring, saved.added && { ...saved.added, attempt: 0 });
  task.restored = !!saved.outcome;
  task.handled = !!saved.handled;
  task.attempts = saved.attempts ?? 0;
  task.startedAt = saved.startedAt;
  task.retryAt = saved.retryAt;
  task.ownPriority = saved.priority ?? spec.priority;
  task.eager ||= !!saved.demanded;
  reprioritise(ledger, task, priorityUnder(task, UNWANTED));
  return task;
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
    topic.shut = shut || save.closed;
    topic.held &&= !topic.shut;
    topic.first = topic.count = trimmed;
    for (const event of events) {
      const by = event.by === undefined ? undefined : ledger.fixed.ids.get(event.by);
      record(topic, { value: unpackValue(event), by });
    }
  }
}

/** Keeps, for the tasks that bodies are to add again, their backoffs and their topics. */
function expectLeftOut(ledger: Ledger, leftOut: Map<string, SavedTask>): void {
  const { ids, backoffs } = ledger.fixed;
  const adders = new Map<string | undefined, number>();
  const promised = new Set<string>();
  for (const { name, added, edges, attempts = 0, retryAt } of leftOut.values()) {
    const adder = adders.get(added?.by) ?? (ids.get(added?.by as string) as number);
    adders.set(name, adder);
    if (retryAt !== undefined) backoffs.set(name, { attempts, retryAt });
    for (const topic of edges.out) {
      const key = `${adder} ${topic}`;
      if (!promised.has(key)) promiseTopic(ledger, adder, ids.get(topic) as number);
      promised.add(key);
    }
  }
}

function restoreWindows(ledger: Ledger, { windows }: SavedRun): void {
  for (const { resource: name, amount, at } of windows) {
    const id = ledger.fixed.resourceIds.get(name);
    const resource = id === undefined ? undefined : resourceAt(ledger, id);
    if (id === undefined || resource?.per === undefined) continue;
    resource.used = tidy(resource.used + amount);
    expectRefill(ledger, { resource: id, amount, at });
  }
}

function rebuild(
  { plan, declared }: Fixed,
  save: SavedRun,
  now: number,
  cancelled: boolean,
): Opening {
  const { matches, leftOut } = matchTasks(plan, declared, save);
  checkSize(plan, matches.length);
  const ledger = createLedger(plan, declared);
  const specs = matches.map(({ spec }) => spec);
  const directory = enterNames(ledger, specs, save.topics);
  const tasks = matches.map((match, id) => enrolSaved(ledger, directory, match, id));
  const step = new Step(ledger, now);
  ledger.closed = save.closed;
  ledger.lastNumber = save.lastNumber ?? 0;
  restoreTopics(ledger, save);
  bringToLife(step, tasks);
  expectLeftOut(ledger, leftOut);
  restoreWindows(ledger, save);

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
    if (topic.count > 0) releaseFollowers(step, topic);
    closeIfSpent(step, topic);
  }
  followThrough(step);
  if (cancelled) {
    ledger.started = true;
    cancelRun(step, undefined);
    stop(step);
    followThrough(step);
  }
  return { ledger, orders: step.orders };
}

/**
 * The ledger that goes on from a save, and the saved input. Whatever goes wrong is `invalid-save`.
 * A run that was `cancelled` has only its cleanup left.
 */
export function restoreLedger(
  fixed: Fixed,
  given: unknown,
  now: number,
  cancelled = false,
): Opening & { input: unknown } {
  try {
    const save = checkSave(given);
    return { ...rebuild(fixed, save, now, cancelled), input: unpackValue(save.input) };
  } catch (cause) {
    if (cause instanceof PlanError && cause.code === "invalid-save") throw cause;
    return refuseSave(describeError(cause), { cause });
  }
}
