import { CANCELLED_BY_HANDLE } from "../../task/task-state.js";
import { NOT_ADDED_AGAIN } from "../reruns/hooks.js";
import type { SavedEdges } from "../state/edges.js";
import { edgesOf } from "../state/edges.js";
import type { PlanSpec, PlanSpecs, TaskSpec } from "../state/spec.js";
import { quote } from "../state/wording.js";
import { unknownUndoError } from "../undo/report.js";
import { hasStoredWork } from "../undo/save.js";
import type { SavedTask, StoredRun, StoredTask } from "./format.js";
import { refuseSave } from "./read-save.js";

function checkEdges({ name, edges }: SavedTask, spec: TaskSpec): void {
  for (const [key, now] of Object.entries(edgesOf(spec))) {
    if (JSON.stringify(now) === JSON.stringify(edges[key as keyof SavedEdges])) continue;
    refuseSave(`the \`${key.endsWith("To") ? "out" : key}\` of task ${quote(name)} has changed.`);
  }
}

/** Stands for an added task that will not run again, so that only its edges matter. */
function placeholderSpec(plan: PlanSpec, { name, edges, undoable }: StoredTask): TaskSpec {
  const { resultTo, errorTo, quorum, ...names } = edges;
  const spec = plan.define(name, { ...names, quorum: quorum || undefined, run(): void {} });
  const undo = undoable && ((): Promise<never> => Promise.reject(unknownUndoError(name)));
  return { ...spec, resultTo, errorTo: errorTo[0], undo, isPlaceholder: true };
}

const asCancelled = (saved: StoredTask, reason = saved.dropped): StoredTask => ({
  ...saved,
  state: "cancelled",
  outcome: { value: reason },
});

/** A task of the restored run. */
export interface Match {
  readonly spec: TaskSpec;
  readonly saved: StoredTask;
}

export interface MatchOptions {
  /** Whether the run goes on as it stood, in a plan that may have changed. */
  readonly resumes: boolean;
  /** Whether it had ended, and so runs no task that is new. */
  readonly hasEnded: boolean;
}

/**
 * Pairs the declared tasks with their records, and gives the records of added tasks that are left.
 */
function matchDeclared(
  { plan, declared }: PlanSpecs,
  run: StoredRun,
  { resumes, hasEnded }: MatchOptions,
): { matches: Match[]; added: StoredTask[] } {
  if (resumes && run.plan !== plan.id) {
    refuseSave(
      `it is of the plan ${quote(run.plan)}, and this plan's \`id\` is ${quote(plan.id)}.`,
    );
  }
  const byName = new Map(
    run.tasks.filter(({ added }) => resumes || !added).map((it) => [it.name, it]),
  );
  const taken = new Set<StoredTask>();
  const matches: Match[] = [];
  for (const spec of declared) {
    const found = byName.get(spec.name);
    if (!resumes) checkEdges(found ?? refuseSave(`it has no task ${quote(spec.name)}.`), spec);
    const { added: _, ...saved } =
      found ?? ({ name: spec.name, edges: edgesOf(spec), state: "todo" } as StoredTask);
    if (found) taken.add(found);
    const tooLate = { code: "not-needed", message: "the run had ended before the plan had it" };
    if (saved.state !== "forgotten")
      matches.push({ spec, saved: !found && hasEnded ? asCancelled(saved, tooLate) : saved });
  }
  const added = run.tasks.filter((task) => !taken.has(task));
  const lacking = added.find((task) => !task.added);
  if (!lacking) return { matches, added };
  const hint = resumes ? " List it in `renamed`, with its new name or with `null`." : "";
  return refuseSave(`the plan has no task ${quote(lacking.name)}.${hint}`);
}

/**
 * Pairs each saved task with its definition. An unfinished added task that `load` does not know is
 * left out if the body that added it is to run again, and so to add it again.
 */
export function matchTasks(
  constants: PlanSpecs,
  run: StoredRun,
  options: MatchOptions,
): { matches: Match[]; leftOut: Map<string, StoredTask> } {
  const { plan } = constants;
  const { resumes } = options;
  const { matches, added } = matchDeclared(constants, run, options);
  const load = ({ name }: StoredTask): TaskSpec | undefined => {
    const definition = plan.load?.(name);
    return definition === undefined ? undefined : plan.define(name, definition);
  };
  const toRun = new Set<string | undefined>();
  for (const { saved } of matches) if (!saved.outcome && !run.stopped) toRun.add(saved.name);
  const leftOut = new Map<string, StoredTask>();
  for (const listed of added) {
    const why = listed.outcome ? undefined : listed.dropped?.message;
    const staysCancelled = why === CANCELLED_BY_HANDLE || !!why?.endsWith(NOT_ADDED_AGAIN);
    const saved = staysCancelled ? asCancelled(listed) : listed;
    const { name, edges, dropped, outcome } = saved;
    const namesLeftOut = [...edges.needs, ...edges.after, ...edges.in].some((it) =>
      leftOut.has(it),
    );
    const spec = (outcome ? (saved.undoable ?? saved.refreshing) : !namesLeftOut)
      ? load(saved)
      : undefined;
    const addPlaceholder = (ended: StoredTask): unknown =>
      matches.push({ spec: placeholderSpec(plan, saved), saved: ended });
    if (spec) {
      if (!resumes) checkEdges(saved, spec);
      matches.push({ spec, saved });
      if (!outcome && !run.stopped) toRun.add(name);
    } else if (outcome) addPlaceholder(saved);
    else if (toRun.has(saved.added?.by)) {
      leftOut.set(name, saved);
      toRun.add(name);
    } else if (run.stopped || saved.awaited) {
      const reason = { code: "cancelled", message: "it was not added again after a restart" };
      if (run.stopped || hasStoredWork(saved)) addPlaceholder(asCancelled(saved, reason));
    } else if (dropped && !edges.needs.some((need) => toRun.has(need)))
      addPlaceholder(asCancelled(saved));
    else {
      const which = namesLeftOut ? "a task that it names" : "it";
      refuseSave(
        `the added task ${quote(name)} is unfinished, and \`load\` does not know ${which}.`,
      );
    }
  }
  return { matches, leftOut };
}
