import type { BodyInputs } from "../state/attempt-records.js";
import { edgesOf } from "../state/edges.js";
import type { NestedPlan, TaskSpec } from "../state/spec.js";
import { isUndoable, nestedPlanOf } from "../state/spec.js";
import type { Box } from "../state/structures/box.js";
import { quote } from "../state/wording.js";
import { hasStoredWork, impliedPieces, wholePieces } from "../undo/save.js";
import type { SavedNested, SavedRun, StoredRun, StoredTask } from "./format.js";
import { packValue } from "./format.js";
import { asItStood, isEnded } from "./read-save.js";

// What becomes of a nested run that cannot go on as it stood: one that is retried, or whose state is
// missing, could not be stored, or does not fit its plan. It runs whole, and keeps its work.

export function warnOfFallback(task: string, why: string): void {
  const effect =
    "If it had not ended, it runs whole. Any of its work that may have happened is undone with the run.";
  console.warn(
    `planchart: the nested plan of task ${quote(task)} cannot go on where it stood: ${why} ${effect}`,
  );
}

/** A task whose body is a plan no longer keeps the work of its nested run, which nothing can undo. */
function withoutNestedRun({ nested: _, ...task }: StoredTask, nested: SavedNested): StoredTask {
  const pieces = task.pieces ?? [];
  return { ...task, pieces: mayHoldWork(nested) ? [...pieces, { nested }] : pieces };
}

const mayHoldWork = ({ value }: SavedNested): boolean =>
  !value || value.tasks.some((it) => hasStoredWork(it) || (!!it.nested && mayHoldWork(it.nested)));

/**
 * Gives a task of a save from before nested runs and pieces the fields that stand for those. Version
 * 0.2 kept only a nested run that was undoing, as its task's checkpoint.
 */
export function withPieces(spec: TaskSpec, saved: StoredTask): StoredTask {
  const plan = nestedPlanOf(spec);
  if (saved.nested && !plan && !spec.isPlaceholder) return withoutNestedRun(saved, saved.nested);
  if (saved.pieces || saved.nested) return saved;
  const pieces = impliedPieces(saved, isUndoable(spec));
  if (!plan) return pieces.length > 0 ? { ...saved, pieces } : saved;
  const { checkpoint, ...task } = saved;
  const undoing = checkpoint?.value as SavedRun | undefined;
  const nested: SavedNested = { id: 1, value: undoing?.state?.undoing && asItStood(undoing) };
  const work = spec.undo || !plan.hasUndo ? undefined : pieces.find(({ noWork }) => !noWork);
  const others = pieces.filter((piece) => piece !== work);
  const goesOn = !saved.outcome && !work?.result && !!(nested.value ?? saved.lost ?? work);
  if (goesOn) return { ...task, nested, pieces: others };
  if (!work || work.undo?.state === "done") return { ...task, pieces };
  return { ...task, pieces: [...others, { ...work, nested }] };
}

/** What is known of a nested run from outside it. */
export interface NestedFacts {
  readonly given: BodyInputs;
  /** Whether its task has finished with it, and its results if it was done. */
  readonly isOver: boolean;
  readonly isReplaced?: boolean;
  readonly result?: Box | undefined;
}

const SKIPPED = {
  state: "cancelled",
  outcome: { value: { code: "not-needed", message: "it had no result" } },
} as const;

/** With nothing known, its results say which tasks were done. With none, any may have worked. */
function presumed(spec: TaskSpec, { result }: NestedFacts): Partial<StoredTask> {
  if (!result) return isUndoable(spec) ? { work: {} } : {};
  const done = new Map(Object.entries(result.value ?? {}));
  return done.has(spec.name) ? { state: "done", outcome: packValue(done.get(spec.name)) } : {};
}

/** A run of the plan in which no task has started, or none will, and that has all the earlier work. */
export function wholeRun(
  { plan, declared }: NestedPlan,
  known: StoredRun | undefined,
  facts: NestedFacts,
  keepsAdded: boolean,
): StoredRun {
  const byName = new Map(known?.tasks.map((task) => [task.name, task]));
  const input = known?.input ?? packValue(facts.given);
  const values = { input, taskNamed: (name: string) => byName.get(name) };
  // A run that had begun to undo must not go forwards again.
  const wasCutShort =
    !!known &&
    (facts.isOver
      ? (!facts.isReplaced && !isEnded(plan, known)) || !!known.outcome
      : !!known.undoing);
  const state = facts.isOver || wasCutShort ? SKIPPED : ({ state: "todo" } as const);
  const withWork = (task: StoredTask): Partial<StoredTask> => {
    const { nested, undoable, added, reliedOn, readBy } = task;
    const all = { ...task, pieces: task.pieces ?? impliedPieces(task, false) };
    const pieces = wholePieces(all, values);
    return {
      ...(added && { added, awaited: true }),
      ...(undoable && { undoable }),
      ...(nested && { nested }),
      ...(reliedOn && { reliedOn }),
      ...(readBy && { readBy }),
      pieces,
    };
  };
  const tasks = declared.map((spec): StoredTask => {
    const was = byName.get(spec.name);
    const own = was ? withWork(was) : known ? {} : presumed(spec, facts);
    return { name: spec.name, edges: was?.edges ?? edgesOf(spec), ...state, ...own };
  });
  const names = new Set(declared.map(({ name }) => name));
  const dropped = [...(known?.dropped ?? [])];
  for (const task of known?.tasks.filter(({ name }) => !names.has(name)) ?? []) {
    if (task.added && keepsAdded)
      tasks.push({ name: task.name, edges: task.edges, ...state, ...withWork(task) });
    else if (hasStoredWork(task)) dropped.push(task.name);
  }
  const topics = known?.topics.map((topic) => ({ ...topic, trimmed: 0, events: [] })) ?? [];
  const stopped = wasCutShort && {
    stopped: true as const,
    outcome: known?.outcome ?? { cause: {} },
  };
  return {
    plan: plan.id,
    input,
    closed: false,
    tasks,
    topics: keepsAdded ? topics : [],
    windows: [],
    dropped,
    ...stopped,
  };
}
