import { watchDeadline } from "../attempts/attempts.js";
import { assignIds, checkSize, type InitialState, linkTasks } from "../building/build.js";
import { settle } from "../dependencies/settle.js";
import { markClosed, setRunOutcome } from "../ending/hooks.js";
import { runOutcomeOf } from "../ending/record.js";
import { stop } from "../ending/stop.js";
import { restoreWindows } from "../limits/save.js";
import { propagate } from "../propagate.js";
import { restoreAdder } from "../reruns/save.js";
import type { Moment } from "../state/clock.js";
import {
  allTopics,
  type Constants,
  createLedger,
  type Ledger,
  noteNumber,
  taskAt,
} from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import type { TaskRow } from "../state/rows.js";
import { Step } from "../state/step.js";
import { describeError } from "../state/wording.js";
import { expectPublisher } from "../topics/expected-publishers.js";
import { dropStaleCursors, restoreTopics } from "../topics/save.js";
import { closeIfFinished, releaseAfterDependents } from "../topics/topics.js";
import { restoreUndoing } from "../undo/save.js";
import type { StoredRun, StoredTask } from "./format.js";
import { unpackValue } from "./format.js";
import type { MatchOptions } from "./match.js";
import { matchTasks } from "./match.js";
import type { TrustedSave } from "./read-save.js";
import { isEnded, readSave, refuseSave } from "./read-save.js";
import type { Renamed } from "./rename.js";
import { rename } from "./rename.js";
import { linkSettled, outcomeOf, restoreProgress, restoreTaskRow } from "./restore-task.js";

/** Keeps, for the tasks that bodies are to add again, how far they had got, and their topics. */
function expectLeftOut(ledger: Ledger, leftOut: Map<string, StoredTask>): void {
  const { ids, awaited } = ledger.constants;
  const adders = new Map<string | undefined, number>();
  const expected = new Set<string>();
  for (const saved of leftOut.values()) {
    const { name, added, edges } = saved;
    const adder = adders.get(added?.by) ?? (ids.get(added?.by as string) as number);
    adders.set(name, adder);
    awaited.set(name, { saved, restore: (task) => restoreProgress(task, saved) });
    for (const topic of edges.out) {
      const key = `${adder} ${topic}`;
      if (!expected.has(key)) expectPublisher(ledger, adder, ids.get(topic) as number);
      expected.add(key);
    }
  }
}

function restoreStatus(ledger: Ledger, { closed, lastNumber = 0, outcome }: StoredRun): void {
  if (closed) markClosed(ledger);
  noteNumber(ledger, lastNumber);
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
  restoreUndoing(ledger, save);
  for (const [id, { saved }] of matches.entries())
    restoreAdder(ledger, tasks[id] as TaskRow, saved);
  restoreTopics(ledger, save);
  for (const task of tasks) dropStaleCursors(ledger, task);
  linkTasks(step, tasks);
  expectLeftOut(ledger, leftOut);
  restoreWindows(step, save);

  // In the order of their endings, which decides who makes up a quorum and who is forgotten first.
  const settled = matches
    .map(({ saved }, id) => ({ saved, task: tasks[id] as TaskRow }))
    .filter(({ task }) => task.settlement?.isRestored)
    .sort((a, b) => (a.saved.endedAt ?? 0) - (b.saved.endedAt ?? 0));
  for (const { saved, task } of settled) {
    settle(step, task, outcomeOf(saved, runOutcomeOf(ledger)?.cause));
    const isDuringStop = !!save.stopped && saved.state === "cancelled";
    task.settlement = { ...task.settlement, isDuringStop, isRestored: !saved.unsent };
    if (!saved.unsent) task.endedAt = saved.endedAt;
  }
  for (const topic of allTopics(ledger)) {
    if (topic.count > 0) releaseAfterDependents(step, topic);
    closeIfFinished(step, topic);
  }
  propagate(step);
  for (const { task } of settled) if (taskAt(ledger, task.id)) linkSettled(ledger, task);
  if (save.stopped) {
    ledger.hasStartedTask = !save.unstarted;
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
