import type { Gate } from "../state/rows.js";
import type { PlanSpecs } from "../state/spec.js";
import { joinSome, quote } from "../state/wording.js";
import { hasStoredWork } from "../undo/save.js";
import type { StoredRun, StoredTask } from "./format.js";
import type { Match } from "./match.js";
import type { Renamed } from "./rename.js";
import { rename } from "./rename.js";

// What a plan that has changed since a save makes of that save.

/**
 * By done task, the tasks that are not done and that the plan now puts before it, or before a done
 * task that it comes after.
 */
export function findGates(matches: readonly Match[]): Map<string, Gate[]> {
  const gates = new Map<string, Gate[]>();
  const byName = new Map(matches.map((match) => [match.spec.name, match]));
  const isOpen = (name: string): boolean =>
    byName.has(name) && byName.get(name)?.saved.state !== "done";
  const dependents = new Map<string, { name: string; isNeeded: boolean }[]>();
  const found: [done: string, gate: Gate][] = [];
  for (const { spec, saved } of matches) {
    if (saved.state !== "done") continue;
    for (const gate of saved.gates ?? []) found.push([spec.name, gate]);
    for (const name of spec.needs.concat(spec.after)) {
      const isNeeded = spec.needs.includes(name) && spec.quorum === undefined;
      const edge = { name: spec.name, isNeeded };
      if (!isOpen(name)) {
        if (!dependents.get(name)?.push(edge)) dependents.set(name, [edge]);
      } else if (!saved.edges.needs.includes(name) && !saved.edges.after.includes(name))
        found.push([spec.name, { name, isNeeded }]);
    }
  }
  for (const [done, gate] of found) {
    const own = gates.get(done) ?? [];
    if (
      !isOpen(gate.name) ||
      own.some((it) => it.name === gate.name && it.isNeeded >= gate.isNeeded)
    )
      continue;
    gates.set(done, [...own.filter(({ name }) => name !== gate.name), gate]);
    for (const { name, isNeeded } of dependents.get(done) ?? [])
      found.push([name, { name: gate.name, isNeeded: isNeeded && gate.isNeeded }]);
  }
  return gates;
}

/**
 * The declared tasks of a save that the plan lacks, and that never started. A rollback drops them.
 * Of a task that `keep` has forgotten nothing is known, and in a run that has ended nothing is left.
 */
export function unstartedMissing(
  { tasks }: StoredRun,
  { declared }: PlanSpecs,
  hasEnded: boolean,
): string[] {
  const names = new Set(declared.map(({ name }) => name));
  const hasStarted = (task: StoredTask): boolean =>
    !["todo", "cancelled", ...(hasEnded ? ["forgotten"] : [])].includes(task.state) ||
    task.startedAt !== undefined ||
    !!(task.calls ?? task.checkpoint) ||
    hasStoredWork(task);
  return tasks
    .filter((task) => !task.added && !names.has(task.name) && !hasStarted(task))
    .map(({ name }) => name);
}

export function withoutTasks(run: StoredRun, names: readonly string[]): StoredRun {
  return names.length > 0
    ? rename(run, Object.fromEntries(names.map((name) => [name, null])))
    : run;
}

export const describeMissing = (names: readonly string[]): string =>
  `The plan lacks ${joinSome(names.map(quote))}, which the stored run had but never started. The run goes on without.`;

/** Follows each new name on, until one that the plan has. */
export function followChains(renamed: Renamed, { plan, declared }: PlanSpecs): Renamed {
  const next = new Map(Object.entries(renamed));
  const known = new Set([
    ...plan.topics.keys(),
    ...declared.flatMap(({ name, out }) => [name, ...out.values()]),
  ]);
  return Object.fromEntries(
    [...next].map(([old, first]) => {
      let name = first;
      for (
        let left = next.size;
        name !== null && !known.has(name) && next.has(name) && left > 0;
        left--
      )
        name = next.get(name) as string | null;
      return [old, name];
    }),
  );
}
