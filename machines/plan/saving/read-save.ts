import { PlanError } from "../state/plan-error.js";
import type { PlanSpec } from "../state/spec.js";
import { describeValue } from "../state/wording.js";
import { takeBackEvents } from "../topics/take-back.js";
import type { SavedRun, StoredRun, StoredTask } from "./format.js";
import { checksumOf } from "./format.js";

export function refuseSave(problem: string, details = {}): never {
  throw new PlanError("invalid-save", `The save cannot be restored: ${problem}`, details);
}

export function checkStateFormat(subject: string, format: unknown): void {
  if (format !== 2 && format !== 3)
    refuseSave(`${subject} ${format}, and this version reads formats 2 and 3.`);
}

function hasWholeNested(task: Partial<StoredTask>): boolean {
  return [task, ...(task.pieces ?? [])].every(({ nested }) => {
    const run = nested?.value;
    if (run?.checksum === undefined || run.leftOut) return true;
    return run.checksum === checksumOf(run) && run.tasks.every(hasWholeNested);
  });
}

/** A save whose checksum holds is as it was written, so nothing else about its shape is checked. */
function checkSave(given: unknown): SavedRun {
  const save = given as SavedRun | null | undefined;
  const format: unknown = save?.format;
  if (typeof format !== "number") {
    refuseSave(`expected what \`run.save()\` returns, but got ${describeValue(given)}.`);
  }
  if (format !== 1) refuseSave(`its format is ${format}, and this version reads format 1.`);
  checkStateFormat("its state has format", save?.state?.format ?? 2);
  const isWhole =
    save && save.checksum === checksumOf(save) && (save.state?.tasks ?? []).every(hasWholeNested);
  if (!isWhole) refuseSave("it is damaged, or was edited.");
  return save;
}

/**
 * A run as it stood, from a source that has checked it. Both builds of the package know the key.
 */
export const STORED: unique symbol = Symbol.for("planchart.storedRun");

export interface TrustedSave {
  readonly [STORED]: StoredRun;
  /** Told of the tasks that the plan lacks and that never started, which are then dropped. */
  readonly onMissing?: (names: string[]) => void;
  /** Set if the run is only to be looked at, so that the calls which were at work still are. */
  readonly isForReading?: boolean;
}

function byName<Named extends { name: string }>(list: readonly Named[] = []): Map<string, Named> {
  return new Map(list.map((each) => [each.name, each]));
}

/** The run as it stood. A save from before format 2 says only what a retry needs. */
export function asItStood(save: SavedRun): StoredRun {
  const tasks = byName(save.state?.tasks);
  const topics = byName(save.state?.topics);
  const awaited = [...tasks.values()].filter((task) => task.awaited) as StoredTask[];
  return {
    ...save.state,
    ...save,
    tasks: [...save.tasks.map((task) => ({ ...task, ...tasks.get(task.name) })), ...awaited],
    topics: save.topics.map((topic) => topics.get(topic.name) ?? topic),
  };
}

const KEPT_IN_A_RETRY =
  "calls nested pieces reliedOn readBy checkpoint progress cursors missed work workGiven undoable nestedUndoError awaited inputsVersion adderVersion shared".split(
    " ",
  ) as (keyof StoredTask)[];
const KEPT_WITH_AN_OUTCOME = ["gates", "inputReads", "unsent", "readByAdder"] as const;

/** The run as a retry takes it up: format 1, and what else outlasts a retry. */
function asRetried(save: SavedRun, stood: StoredRun): StoredRun {
  const { state: _, ...retried } = save;
  const tasks = stood.tasks.map((task, at): StoredTask => {
    const saved = save.tasks[at] ?? {
      name: task.name,
      edges: task.edges,
      state: "todo",
      added: task.added,
    };
    const fields =
      "outcome" in saved ? [...KEPT_IN_A_RETRY, ...KEPT_WITH_AN_OUTCOME] : [...KEPT_IN_A_RETRY];
    if (saved.state === "backoff") fields.push("lostCalls");
    return {
      ...saved,
      ...Object.fromEntries(fields.map((field) => [field, task[field]])),
    } as StoredTask;
  });
  const run = {
    ...retried,
    ...(stood.dropped && { dropped: stood.dropped }),
    tasks,
    topics: stood.topics,
  };
  return takeBackEvents(run, ({ state }) => state === "todo");
}

export const asResumed = (stood: StoredRun): StoredRun =>
  takeBackEvents(stood, ({ lost }) => !!lost);

/** What to go on from, and whether as it stood. A run that had begun to undo is never retried. */
export function readSave(given: unknown, resume: boolean): { stored: StoredRun; resumes: boolean } {
  const trusted = (given as Partial<TrustedSave> | null | undefined)?.[STORED];
  const save = trusted ? undefined : checkSave(given);
  const stood = trusted ?? asItStood(save as SavedRun);
  if (save && !resume && !stood.undoing) return { stored: asRetried(save, stood), resumes: false };
  return { stored: (given as TrustedSave).isForReading ? stood : asResumed(stood), resumes: true };
}

/** Whether a run had ended. Ask before `renamed` drops any task, which may have been unfinished. */
export function isEnded({ open, live }: PlanSpec, { closed, tasks }: StoredRun): boolean {
  const isAccepting = (open || live) && !closed;
  return (
    !isAccepting && tasks.length > 0 && tasks.every((it) => it.outcome || it.state === "forgotten")
  );
}
