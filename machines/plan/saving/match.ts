import { CANCELLED_BY_HANDLE } from "../../task/task-state.js";
import type { SavedEdges } from "../state/edges.js";
import { edgesOf } from "../state/edges.js";
import { PlanError } from "../state/plan-error.js";
import type { PlanSpec, TaskSpec } from "../state/spec.js";
import { describeValue, quote } from "../state/wording.js";
import { checksumOf, type SavedRun, type SavedTask } from "./format.js";

export function refuseSave(problem: string, details = {}): never {
  throw new PlanError("invalid-save", `The save cannot be restored: ${problem}`, details);
}

/** A save whose checksum holds is as it was written, so nothing else about its shape is checked. */
export function checkSave(given: unknown): SavedRun {
  const save = given as SavedRun | null | undefined;
  const format: unknown = save?.format;
  if (typeof format !== "number") {
    refuseSave(`expected what \`run.save()\` returns, but got ${describeValue(given)}.`);
  }
  if (format !== 1) refuseSave(`its format is ${format}, and this version reads format 1.`);
  if (!save || save.checksum !== checksumOf(save)) refuseSave("it is damaged, or was edited.");
  return save;
}

function checkEdges({ name, edges }: SavedTask, spec: TaskSpec): void {
  for (const [key, now] of Object.entries(edgesOf(spec))) {
    if (JSON.stringify(now) === JSON.stringify(edges[key as keyof SavedEdges])) continue;
    refuseSave(`the \`${key.endsWith("To") ? "out" : key}\` of task ${quote(name)} has changed.`);
  }
}

/** Stands for a task that will not run again, so that only its edges matter. */
function placeholderSpec(plan: PlanSpec, name: string, edges: SavedEdges): TaskSpec {
  const { resultTo, errorTo, quorum, ...names } = edges;
  const spec = plan.define(name, { ...names, quorum: quorum || undefined, run(): void {} });
  return { ...spec, resultTo, errorTo: errorTo[0], isPlaceholder: true };
}

const asCancelled = (saved: SavedTask): SavedTask => ({
  ...saved,
  state: "cancelled",
  outcome: { value: saved.dropped },
});

/** A task of the restored run. */
export interface Match {
  readonly spec: TaskSpec;
  readonly saved: SavedTask;
}

/**
 * Pairs each saved task with its definition. An unfinished added task that `load` does not know is
 * left out if the body that added it is to run again, and so to add it again.
 */
export function matchTasks(
  plan: PlanSpec,
  declared: readonly TaskSpec[],
  save: SavedRun,
): { matches: Match[]; leftOut: Map<string, SavedTask> } {
  const byName = new Map(save.tasks.filter(({ added }) => !added).map((it) => [it.name, it]));
  const matches: Match[] = [];
  for (const spec of declared) {
    const saved = byName.get(spec.name) ?? refuseSave(`it has no task ${quote(spec.name)}.`);
    checkEdges(saved, spec);
    byName.delete(spec.name);
    if (saved.state !== "forgotten") matches.push({ spec, saved });
  }
  for (const name of byName.keys()) refuseSave(`the plan has no task ${quote(name)}.`);

  const toRun = new Set<string | undefined>();
  for (const { saved } of matches) if (!saved.outcome) toRun.add(saved.name);
  const leftOut = new Map<string, SavedTask>();
  for (const listed of save.tasks) {
    const saved = listed.dropped?.message === CANCELLED_BY_HANDLE ? asCancelled(listed) : listed;
    const { name, added, edges, dropped } = saved;
    if (!added) continue;
    const namesLeftOut = [...edges.needs, ...edges.after, ...edges.in].some((it) =>
      leftOut.has(it),
    );
    const definition = saved.outcome || namesLeftOut ? undefined : plan.load?.(name);
    if (definition !== undefined) {
      const spec = plan.define(name, definition);
      checkEdges(saved, spec);
      matches.push({ spec, saved });
      toRun.add(name);
    } else if (saved.outcome) matches.push({ spec: placeholderSpec(plan, name, edges), saved });
    else if (toRun.has(added.by)) {
      leftOut.set(name, saved);
      toRun.add(name);
    } else if (dropped && !edges.needs.some((need) => toRun.has(need))) {
      matches.push({ spec: placeholderSpec(plan, name, edges), saved: asCancelled(saved) });
    } else {
      const which = namesLeftOut ? "a task that it names" : "it";
      refuseSave(
        `the added task ${quote(name)} is unfinished, and \`load\` does not know ${which}.`,
      );
    }
  }
  return { matches, leftOut };
}
