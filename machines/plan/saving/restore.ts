import { watchDeadline } from "../attempts/attempts.js";
import { assignIds, checkSize, type InitialState, linkTasks } from "../building/build.js";
import { addGates } from "../dependencies/gates.js";
import { settle } from "../dependencies/settle.js";
import { markClosed, setRunOutcome } from "../ending/hooks.js";
import { runOutcomeOf } from "../ending/record.js";
import { stop } from "../ending/stop.js";
import { restoreWindows } from "../limits/save.js";
import type { NestedState } from "../nesting/record.js";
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
import type { PlanSpecs, TaskSpec } from "../state/spec.js";
import { nestedPlanOf } from "../state/spec.js";
import { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { describeError, quote } from "../state/wording.js";
import { expectPublisher } from "../topics/expected-publishers.js";
import { dropStaleCursors, restoreTopics, restoreWaits } from "../topics/save.js";
import { closeIfFinished, releaseAfterDependents } from "../topics/topics.js";
import { hasStoredWork, restoreUndoing, withoutFailedUndos } from "../undo/save.js";
import { showCallsAtWork, withoutCallsAtWork } from "./as-it-stands.js";
import {
  describeMissing,
  findGates,
  followChains,
  unstartedMissing,
  withoutTasks,
} from "./deploy.js";
import type { SavedNested, StoredRun, StoredTask } from "./format.js";
import { unpackValue } from "./format.js";
import { mapStored } from "./map-stored.js";
import type { MatchOptions } from "./match.js";
import { matchTasks } from "./match.js";
import type { NestedFacts } from "./nested-fallback.js";
import { warnOfFallback, wholeRun } from "./nested-fallback.js";
import type { TrustedSave } from "./read-save.js";
import { asResumed, isEnded, readSave, refuseSave } from "./read-save.js";
import type { Renamed } from "./rename.js";
import { rename } from "./rename.js";
import type { SaveContext } from "./restore-task.js";
import { linkSettled, outcomeOf, restoreProgress, restoreTaskRow } from "./restore-task.js";

/** Keeps, for the tasks that bodies are to add again, how far they had got, and their topics. */
function expectLeftOut(
  ledger: Ledger,
  leftOut: Map<string, StoredTask>,
  context: SaveContext,
): void {
  const { ids, awaited } = ledger.constants;
  const adders = new Map<string | undefined, number>();
  const expected = new Set<string>();
  for (const saved of leftOut.values()) {
    const { name, added, edges } = saved;
    const adder = adders.get(added?.by) ?? (ids.get(added?.by as string) as number);
    adders.set(name, adder);
    awaited.set(name, {
      saved,
      hasWork: hasStoredWork(saved),
      restore: (later, task, moment) => restoreProgress(later, task, saved, context, moment),
    });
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

/**
 * Makes a nested run of what a save has of it. One that is retried, or cannot go on where it stood,
 * runs whole.
 */
export function readNested(
  spec: TaskSpec,
  saved: SavedNested,
  facts: NestedFacts,
  moment: Moment,
  resumes = true,
): NestedState | undefined {
  const { id, value: known } = saved;
  const plan = nestedPlanOf(spec);
  if (!plan) return facts.isOver || spec.isPlaceholder ? { id, stored: known } : undefined;
  const read = (stored: StoredRun, runsWhole: boolean): NestedState => {
    const options = { resumes: true, hasEnded: isEnded(plan.plan, stored), runsWhole };
    const { ledger } = rebuild(plan, stored, moment, options);
    return {
      id,
      run: { ledger, input: new Box(unpackValue(stored.input)), paused: !!stored.paused },
    };
  };
  if (!known) warnOfFallback(spec.name, "the save does not have its state.");
  else if (known.leftOut) warnOfFallback(spec.name, "it held a value that could not be stored.");
  else if (resumes || facts.isOver || known.undoing) {
    try {
      const missing = unstartedMissing(known, plan, isEnded(plan.plan, known));
      const state = read(asResumed(withoutTasks(known, missing)), false);
      if (missing.length > 0)
        console.warn(
          `planchart: in the nested plan of ${quote(spec.name)}: ${describeMissing(missing)}`,
        );
      return state;
    } catch (error) {
      warnOfFallback(spec.name, describeError(error));
    }
  }
  try {
    return read(wholeRun(plan, known, facts, true), true);
  } catch {
    return read(wholeRun(plan, known, facts, false), true);
  }
}

function contextOf({ input, tasks }: StoredRun, resumes: boolean): SaveContext {
  let byName: Map<string, StoredTask> | undefined;
  return {
    input,
    taskNamed(name) {
      byName ??= new Map(tasks.map((task) => [task.name, task]));
      return byName.get(name);
    },
    readNested: (spec, saved, facts, moment) => readNested(spec, saved, facts, moment, resumes),
  };
}

function rebuild(
  constants: PlanSpecs,
  save: StoredRun,
  moment: Moment,
  options: MatchOptions & { runsWhole?: boolean; isForReading?: boolean | undefined },
): InitialState {
  const { plan, declared } = constants;
  const { matches, leftOut } = matchTasks(constants, save, options);
  checkSize(plan, matches.length);
  const ledger = createLedger(plan, declared);
  const specs = matches.map(({ spec }) => spec);
  const resolver = assignIds(ledger, specs, save.topics);
  const step = new Step(ledger, moment);
  step.input = new Box(unpackValue(save.input));
  const context = contextOf(save, options.resumes && !options.runsWhole);
  restoreStatus(ledger, save);
  restoreUndoing(ledger, save);
  const tasks = matches.map((match, id) => restoreTaskRow(step, resolver, context, match, id));
  for (const [id, { saved }] of matches.entries())
    restoreAdder(ledger, tasks[id] as TaskRow, saved);
  restoreTopics(ledger, save);
  for (const task of tasks) dropStaleCursors(ledger, task);
  const gates = findGates(matches);
  for (const task of gates.size > 0 ? tasks : []) {
    const own = gates.get(task.name);
    if (own) task.settlement = { ...task.settlement, gates: new Box(own) };
  }
  for (const task of gates.size > 0 ? tasks : []) addGates(ledger, task);
  linkTasks(step, tasks);
  expectLeftOut(ledger, leftOut, context);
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
  for (const [id, { saved }] of matches.entries())
    if (!saved.outcome) restoreWaits(step, tasks[id] as TaskRow, saved);
  // A deadline is for the owner of a run to enforce.
  if (!options.isForReading) for (const task of tasks) watchDeadline(step, task);
  for (const task of tasks) if (task.reruns?.refresh) step.refreshed.push(task);
  propagate(step);
  return { ledger, effects: step.effects };
}

export interface RestoreOptions {
  /** Go on as the run stood, and do not retry it. */
  readonly resume?: boolean | undefined;
  readonly renamed?: Renamed | undefined;
  /** Call the undos that have failed again. */
  readonly retryUndos?: boolean | undefined;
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
  { resume = false, renamed, retryUndos, cancelled }: RestoreOptions = {},
): InitialState & { input: unknown; paused: boolean; resumes: boolean } {
  try {
    let { stored, resumes } = readSave(given, resume);
    const hasEnded = isEnded(constants.plan, stored);
    if (retryUndos && stored.stopped)
      stored = mapStored(stored, (task, run) => (run.stopped ? withoutFailedUndos(task) : task));
    if (renamed) stored = rename(stored, followChains(renamed, constants));
    const { onMissing, isForReading } = given as TrustedSave;
    const missing = onMissing ? unstartedMissing(stored, constants, hasEnded) : [];
    stored = withoutTasks(stored, missing);
    if (cancelled && !resumes) stored = { ...stored, stopped: true, outcome: { cause: {} } };
    const options = { resumes, hasEnded, isForReading };
    const initial = isForReading
      ? showCallsAtWork(
          rebuild(constants, withoutCallsAtWork(stored), moment, options),
          stored,
          moment,
        )
      : rebuild(constants, stored, moment, options);
    if (missing.length > 0) onMissing?.(missing);
    return { ...initial, input: unpackValue(stored.input), paused: !!stored.paused, resumes };
  } catch (cause) {
    if (cause instanceof PlanError && cause.code === "invalid-save") throw cause;
    return refuseSave(describeError(cause), { cause });
  }
}
