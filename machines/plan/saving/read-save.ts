import { PlanError } from "../state/plan-error.js";
import type { PlanSpec, TaskSpec } from "../state/spec.js";
import { describeValue } from "../state/wording.js";
import { withoutEventsOf } from "../topics/save.js";
import type { SavedRun, StoredRun, StoredTask } from "./format.js";
import { checksumOf } from "./format.js";
import { startsAfresh } from "./store.js";

export function refuseSave(problem: string, details = {}): never {
  throw new PlanError("invalid-save", `The save cannot be restored: ${problem}`, details);
}

/** A save whose checksum holds is as it was written, so nothing else about its shape is checked. */
function checkSave(given: unknown): SavedRun {
  const save = given as SavedRun | null | undefined;
  const format: unknown = save?.format;
  if (typeof format !== "number") {
    refuseSave(`expected what \`run.save()\` returns, but got ${describeValue(given)}.`);
  }
  if (format !== 1) refuseSave(`its format is ${format}, and this version reads format 1.`);
  const newer: unknown = save?.state?.format ?? 2;
  if (newer !== 2) refuseSave(`its state has format ${newer}, and this version reads format 2.`);
  if (!save || save.checksum !== checksumOf(save)) refuseSave("it is damaged, or was edited.");
  return save;
}

/**
 * A run as it stood, from a source that has checked it. Both builds of the package know the key.
 */
export const STORED: unique symbol = Symbol.for("planchart.storedRun");

export interface TrustedSave {
  readonly [STORED]: StoredRun;
  /** The definitions of added tasks, by name, where they are still at hand. */
  readonly specs?: ReadonlyMap<string, TaskSpec> | undefined;
}

function byName<Named extends { name: string }>(list: readonly Named[] = []): Map<string, Named> {
  return new Map(list.map((each) => [each.name, each]));
}

/** The run as it stood. A save from before format 2 says only what a retry needs. */
function asItStood(save: SavedRun): StoredRun {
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
  "checkpoint cursors work workGiven undoable nestedUndoError awaited inputsVersion adderVersion shared".split(
    " ",
  ) as (keyof StoredTask)[];
const KEPT_WITH_AN_OUTCOME = ["inputReads", "missed", "unsent", "readByAdder"] as const;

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
      "outcome" in saved ? [...KEPT_IN_A_RETRY, ...KEPT_WITH_AN_OUTCOME] : KEPT_IN_A_RETRY;
    return {
      ...saved,
      ...Object.fromEntries(fields.map((field) => [field, task[field]])),
    } as StoredTask;
  });
  const afresh = tasks.filter(({ state, checkpoint }) => state === "todo" && !checkpoint);
  return { ...retried, tasks, topics: withoutEventsOf(stood.topics, afresh) };
}

/** What to go on from, and whether as it stood. A run that had begun to undo is never retried. */
export function readSave(given: unknown, resume: boolean): { stored: StoredRun; resumes: boolean } {
  const trusted = (given as Partial<TrustedSave> | null | undefined)?.[STORED];
  const save = trusted ? undefined : checkSave(given);
  const stood = trusted ?? asItStood(save as SavedRun);
  if (save && !resume && !stood.undoing) return { stored: asRetried(save, stood), resumes: false };
  const topics = withoutEventsOf(stood.topics, stood.tasks.filter(startsAfresh));
  return { stored: { ...stood, topics }, resumes: true };
}

/** Whether a run had ended. Ask before `renamed` drops any task, which may have been unfinished. */
export function isEnded({ open, live }: PlanSpec, { closed, tasks }: StoredRun): boolean {
  const isAccepting = (open || live) && !closed;
  return (
    !isAccepting && tasks.length > 0 && tasks.every((it) => it.outcome || it.state === "forgotten")
  );
}
