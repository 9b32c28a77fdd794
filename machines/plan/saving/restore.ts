import { watchDeadline } from "../attempts/attempts.js";
import { propagate } from "../attempts/propagate.js";
import { stop } from "../attempts/stopping.js";
import { recordAdder } from "../building/add-task.js";
import { assignIds, checkSize, type InitialState, linkTasks } from "../building/build.js";
import { settle } from "../dependencies/settle.js";
import { keyedResource } from "../limits/keys.js";
import { roundAmount, startWindow } from "../limits/resources.js";
import type { Moment } from "../state/clock.js";
import {
  allTopics,
  type Constants,
  createLedger,
  type Ledger,
  resourceAt,
  rowNamed,
  setRunOutcome,
  taskAt,
  taskNamed,
} from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import type { Cursor, TaskRow, TopicRow } from "../state/rows.js";
import { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { listOf } from "../state/structures/list.js";
import { describeError } from "../state/wording.js";
import { expectPublisher } from "../topics/expected-publishers.js";
import { closeIfFinished, record, releaseAfterDependents } from "../topics/topics.js";
import type { StoredRun, StoredTask } from "./format.js";
import { unpackValue } from "./format.js";
import type { MatchOptions } from "./match.js";
import { matchTasks } from "./match.js";
import type { TrustedSave } from "./read-save.js";
import { isEnded, readSave, refuseSave } from "./read-save.js";
import type { Renamed } from "./rename.js";
import { rename } from "./rename.js";
import { linkSettled, outcomeOf, progressFields, restoreTaskRow } from "./restore-task.js";

function restoreTopics(ledger: Ledger, save: StoredRun): void {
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

/** Keeps, for the tasks that bodies are to add again, how far they had got, and their topics. */
function expectLeftOut(ledger: Ledger, leftOut: Map<string, StoredTask>): void {
  const { ids, awaited } = ledger.constants;
  const adders = new Map<string | undefined, number>();
  const expected = new Set<string>();
  for (const saved of leftOut.values()) {
    const { name, added, edges } = saved;
    const adder = adders.get(added?.by) ?? (ids.get(added?.by as string) as number);
    adders.set(name, adder);
    awaited.set(name, { fields: progressFields(saved), saved });
    for (const topic of edges.out) {
      const key = `${adder} ${topic}`;
      if (!expected.has(key)) expectPublisher(ledger, adder, ids.get(topic) as number);
      expected.add(key);
    }
  }
}

function restoreWindows(step: Step, { windows }: StoredRun): void {
  const { ledger } = step;
  for (const { resource: name, key, amount, at } of windows) {
    const spec = ledger.constants.plan.resources.get(name);
    if (spec?.per === undefined || spec.pool || spec.keyed !== (key !== undefined)) continue;
    const id =
      key === undefined
        ? (ledger.constants.resourceIds.get(name) as number)
        : keyedResource(ledger, name, key);
    const resource = resourceAt(ledger, id);
    resource.used = roundAmount(resource.used + amount);
    // A wall clock that was set back must not make the window longer.
    startWindow(step, { resource: id, amount }, Math.min(at - step.now, spec.per));
  }
}

function restoreStatus(
  ledger: Ledger,
  { closed, lastNumber = 0, outcome, undoing }: StoredRun,
): void {
  ledger.closed = closed;
  ledger.lastNumber = lastNumber;
  ledger.hasBegunUndoing = !!undoing;
  if (!outcome) return;
  const { task } = outcome;
  const cause = unpackValue(outcome.cause);
  setRunOutcome(
    ledger,
    task === undefined ? { status: "cancelled", cause } : { status: "failed", cause, task },
  );
}

function rebuild(
  constants: Constants,
  save: StoredRun,
  moment: Moment,
  options: MatchOptions,
): InitialState {
  const { plan, declared } = constants;
  const { matches, leftOut } = matchTasks(constants, save, options);
  checkSize(plan, matches.length);
  const ledger = createLedger(plan, declared);
  const specs = matches.map(({ spec }) => spec);
  const resolver = assignIds(ledger, specs, save.topics);
  const tasks = matches.map((match, id) => restoreTaskRow(ledger, resolver, match, id));
  const step = new Step(ledger, moment);
  restoreStatus(ledger, save);
  for (const task of tasks) recordAdder(ledger, task);
  for (const [id, { saved }] of matches.entries()) {
    const adder = saved.readByAdder && taskNamed(ledger, saved.added?.by as string);
    if (adder) (tasks[id] as TaskRow).resultReaders = listOf([{ task: adder.id, call: 0 }]);
  }
  restoreTopics(ledger, save);
  for (const task of tasks) {
    // A topic that will be sent again from its start has no place for its readers' old cursors.
    const hasPlace = ([name, { next }]: [string, Cursor]): boolean =>
      next <= ((rowNamed(ledger, name) as TopicRow | undefined)?.count ?? -1);
    if (task.cursors) task.cursors = new Box(new Map([...task.cursors.value].filter(hasPlace)));
  }
  linkTasks(step, tasks);
  expectLeftOut(ledger, leftOut);
  restoreWindows(step, save);

  // In the order of their endings, which decides who makes up a quorum and who is forgotten first.
  const settled = matches
    .map(({ saved }, id) => ({ saved, task: tasks[id] as TaskRow }))
    .filter(({ task }) => task.restored)
    .sort((a, b) => (a.saved.endedAt ?? 0) - (b.saved.endedAt ?? 0));
  for (const { saved, task } of settled) {
    settle(step, task, outcomeOf(saved, ledger.runOutcome?.value.cause));
    task.settledDuringStop = !!save.stopped && saved.state === "cancelled";
    if (saved.unsent) task.restored = false;
    else task.endedAt = saved.endedAt;
  }
  for (const topic of allTopics(ledger)) {
    if (topic.count > 0) releaseAfterDependents(step, topic);
    closeIfFinished(step, topic);
  }
  propagate(step);
  for (const { task } of settled) if (taskAt(ledger, task.id)) linkSettled(ledger, task);
  if (save.stopped) {
    ledger.hasStartedTask = !save.unstarted;
    ledger.letsBodiesFinish = false;
    stop(step);
  } else
    ledger.hasStartedTask = options.resumes && tasks.some((task) => task.startedAt !== undefined);
  for (const task of tasks) watchDeadline(step, task);
  propagate(step);
  return { ledger, effects: step.effects };
}

export interface RestoreOptions {
  /** Go on as the run stood, and do not retry it. */
  readonly resume?: boolean | undefined;
  readonly renamed?: Renamed | undefined;
  /** The run had been cancelled, and so has only its undos and its cleanup left. */
  readonly cancelled?: boolean | undefined;
}

/**
 * The ledger that goes on from a save, and what else that had. Whatever goes wrong is
 * `invalid-save`.
 */
export function restoreLedger(
  constants: Constants,
  given: unknown,
  moment: Moment,
  { resume = false, renamed, cancelled }: RestoreOptions = {},
): InitialState & { input: unknown; paused: boolean; resumes: boolean } {
  try {
    let { stored, resumes } = readSave(given, resume);
    const hasEnded = isEnded(constants.plan, stored);
    if (renamed) stored = rename(stored, renamed);
    if (cancelled && !resumes) stored = { ...stored, stopped: true, outcome: { cause: {} } };
    const initial = rebuild(constants, stored, moment, {
      resumes,
      hasEnded,
      specs: (given as TrustedSave).specs,
    });
    return { ...initial, input: unpackValue(stored.input), paused: !!stored.paused, resumes };
  } catch (cause) {
    if (cause instanceof PlanError && cause.code === "invalid-save") throw cause;
    return refuseSave(describeError(cause), { cause });
  }
}
