import type { Plan } from "../../index.js";
import { freeName, namerFor } from "../common/names.js";
import { plainPlan } from "../common/plain-plan.js";
import { oldStyle } from "../common/synchronous-run.js";
import type { Declaration } from "./task.js";

/** What one task of the plan does with the values of its `needs`. */
export interface Part {
  readonly needs: readonly string[];
  /** Absent from a group's own task, which only gathers the values of its members. */
  readonly member?: Declaration & { readonly index: number };
}

export interface Translation {
  readonly plan: Plan;
  readonly parts: ReadonlyMap<string, Part>;
  /** For each name of the job, the task of the plan that has its value. */
  readonly holders: ReadonlyMap<string, string>;
}

/** Tasks that share a name become `name[0]`, `name[1]` and so on, and `name` needs them all. */
export function toPlan(declarations: readonly Declaration[]): Translation {
  const taken = new Set(declarations.flatMap((it) => [it.name, ...it.dependencies]));
  const nameOf = namerFor(taken);

  const sizes = new Map<string, number>();
  for (const { name } of declarations) sizes.set(name, (sizes.get(name) ?? 0) + 1);

  const parts = new Map<string, Part>();
  const groups = new Map<string, string[]>();
  for (const declaration of declarations) {
    const holder = nameOf(declaration.name);
    const members = groups.get(holder) ?? [];
    const index = members.length;
    const isAlone = sizes.get(declaration.name) === 1;
    const name = isAlone ? holder : freeName(`${holder}[${index}]`, taken);
    taken.add(name);
    if (!isAlone) groups.set(holder, members);
    members.push(name);
    const needs = declaration.dependencies.map(nameOf);
    parts.set(name, { needs, member: { ...declaration, index } });
  }
  for (const [holder, needs] of groups) parts.set(holder, { needs });

  let plan = plainPlan("jobify", { grace: 0 });
  for (const [name, { needs }] of parts) plan = plan.task(name, { needs, run: oldStyle });
  return { plan, parts, holders: new Map(Array.from(sizes.keys(), (it) => [it, nameOf(it)])) };
}
