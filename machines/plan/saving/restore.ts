import type { CancelReason, Outcome } from "../../task/task-state.js";
import { bringToLife, checkSize, enterNames, type Opening } from "../build.js";
import { enrolTask } from "../enrol.js";
import { followThrough } from "../follow-through.js";
import { allTopics, createLedger, type Fixed, type Ledger, resourceAt } from "../ledger.js";
import { PlanError } from "../plan-error.js";
import { expectRefill, tidy } from "../resources.js";
import { type TaskRow, Wiring } from "../rows.js";
import { settle } from "../settle.js";
import { Step } from "../step.js";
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
  return task;
}

function outcomeOf({ state, outcome = {} }: SavedTask): Outcome {
  const value = unpackValue(outcome);
  if (state === "done") return { state, result: value };
  if (state === "failed") return { state, error: value };
  return { state: "cancelled", reason: value as CancelReason };
}

function restoreTopics(step: Step, save: SavedRun, leftOut: SavedTask[]): void {
  const savedTopics = new Map(save.topics.map((topic) => [topic.name, topic]));
  const awaited = new Set(leftOut.flatMap(({ edges }) => edges.out));
  for (const topic of allTopics(step.ledger)) {
    const { shut = false, trimmed = 0, events = [] } = savedTopics.get(topic.name) ?? {};
    topic.shut = shut || save.closed;
    topic.held &&= !topic.shut;
    topic.reopens = awaited.has(topic.name);
    topic.first = topic.count = trimmed;
    for (const event of events) record(topic, { value: unpackValue(event), by: event.by });
    if (topic.count > 0) releaseFollowers(step, topic);
    closeIfSpent(step, topic);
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

function rebuild({ plan, declared }: Fixed, save: SavedRun, now: number): Opening {
  const { matches, leftOut } = matchTasks(plan, declared, save);
  checkSize(plan, matches.length);
  const ledger = createLedger(plan, declared);
  const specs = matches.map(({ spec }) => spec);
  const directory = enterNames(ledger, specs, save.topics);
  const tasks = matches.map((match, id) => enrolSaved(ledger, directory, match, id));
  const step = new Step(ledger, now);
  ledger.closed = save.closed;
  bringToLife(step, tasks);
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
  restoreTopics(step, save, leftOut);
  followThrough(step);
  return { ledger, orders: step.orders };
}

/** The ledger that goes on from a save, and the saved input. Whatever goes wrong is `invalid-save`. */
export function restoreLedger(
  fixed: Fixed,
  given: unknown,
  now: number,
): Opening & { input: unknown } {
  try {
    const save = checkSave(given);
    return { ...rebuild(fixed, save, now), input: unpackValue(save.input) };
  } catch (cause) {
    if (cause instanceof PlanError && cause.code === "invalid-save") throw cause;
    return refuseSave(describeError(cause), { cause });
  }
}
