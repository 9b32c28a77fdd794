import { createTaskRow, createTopicRow, registerLinks } from "../dependencies/create-rows.js";
import { donatedPriority, effectivePriority, inheritorsOf } from "../dependencies/priority.js";
import { advance } from "../dependencies/readiness.js";
import { reprioritise } from "../state/counts.js";
import { createLedger, type Ledger } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import type { Row, TaskRow } from "../state/rows.js";
import type { PlanSpec, TaskSpec } from "../state/spec.js";
import { type Effect, Step } from "../state/step.js";
import { itemsOf } from "../state/structures/table.js";
import { quote, suggest } from "../state/wording.js";
import { requestDeadlockCheck } from "../waits/checks.js";
import { prerequisitesOf, sortRows } from "./cycles.js";
import { type NameResolver, resolveLinks } from "./resolve-links.js";

/**
 * A ledger before its first event, and the effects that create its tasks' actors.
 * @internal
 */
export interface InitialState {
  readonly ledger: Ledger;
  readonly effects: readonly Effect[];
}

export function checkSize(plan: PlanSpec, tasks: number): void {
  if (tasks <= plan.maxTasks) return;
  throw new PlanError("limit", `${tasks} tasks are more than \`maxTasks\`, ${plan.maxTasks}.`);
}

export function duplicateError(name: string): PlanError {
  return new PlanError("invalid-plan", `The name ${quote(name)} is taken: names must be unique.`);
}

/** Gives every task and topic its id, tasks first, and creates the topics' rows. */
export function assignIds(
  ledger: Ledger,
  specs: readonly TaskSpec[],
  savedTopics: readonly { name: string; external: boolean }[] = [],
): NameResolver {
  const { ids, plan, declared } = ledger.constants;
  for (const { name } of specs) {
    if (ids.has(name)) throw duplicateError(name);
    ids.set(name, ledger.nextId++);
  }
  const enterTopic = (name: string, saved?: { external: boolean }): void => {
    if (ids.has(name)) return;
    ids.set(name, ledger.nextId);
    const listed = plan.topics.get(name);
    const spec = listed ?? { external: !!saved?.external && plan.open, history: Infinity };
    createTopicRow(ledger, ledger.nextId++, name, spec).added = !!saved && !listed;
  };
  for (const { out } of declared)
    if (out.size > 0) for (const name of out.values()) enterTopic(name);
  for (const saved of savedTopics) enterTopic(saved.name, saved);
  const kindOf = (id: number): Row["kind"] => (id < specs.length ? "task" : "topic");
  const resolver: NameResolver = {
    find(name) {
      const id = ids.get(name);
      return id === undefined ? undefined : { id, kind: kindOf(id) };
    },
    names: (kind) => [...ids].flatMap(([name, id]) => (!kind || kindOf(id) === kind ? [name] : [])),
  };
  for (const [name, { external }] of plan.topics) {
    const kind = resolver.find(name)?.kind;
    if (kind === "task" || (!kind && !external)) {
      const problem = kind
        ? "is a task, whose topic carries only its outcome."
        : `is not external and in no task's \`out\`.${suggest(name, resolver.names("topic"))}`;
      throw new PlanError("invalid-plan", `\`topics\` lists ${quote(name)}, which ${problem}`);
    }
    enterTopic(name);
  }
  return resolver;
}

/** Hands priorities and path lengths from each row to what it waits for, last rows first. */
function inherit(ledger: Ledger, sorted: Row[]): void {
  for (const row of sorted.reverse()) {
    for (const earlier of prerequisitesOf(ledger, row)) {
      const own = earlier.kind === "task" ? earlier.links.spec.estimate : 0;
      earlier.rank = Math.max(earlier.rank, own + row.rank);
    }
    for (const earlier of inheritorsOf(ledger, row)) {
      const priority = effectivePriority(earlier, donatedPriority(ledger, row.priority));
      if (priority > earlier.priority) reprioritise(ledger, earlier, priority);
    }
  }
}

/** Links the tasks' rows, refuses a cycle, and adds the first effects. */
export function linkTasks(step: Step, tasks: readonly TaskRow[]): void {
  const { ledger } = step;
  for (const task of tasks) registerLinks(ledger, task);
  inherit(ledger, sortRows(ledger, itemsOf(ledger.rows)));
  if (ledger.dormant > 0) requestDeadlockCheck(ledger);
  for (const task of tasks) {
    const { id, links, attempts } = task;
    step.effects.push({ kind: "create", task: id, spec: links.spec, attempts });
    if (!task.settlement?.isRestored) advance(step, task);
  }
}

/**
 * Checks a plan as a whole and builds the ledger that each of its runs starts from. The ledger is
 * nobody's state yet, so the rules change it in place, without immer.
 */
export function buildLedger(plan: PlanSpec, specs: readonly TaskSpec[]): InitialState {
  checkSize(plan, specs.length);
  const ledger = createLedger(plan, specs);
  const resolver = assignIds(ledger, specs);
  const tasks: TaskRow[] = specs.map((spec, id) =>
    createTaskRow(ledger, id, resolveLinks(ledger, spec, resolver)),
  );
  const step = new Step(ledger, { now: 0, steady: 0 });
  linkTasks(step, tasks);
  return { ledger, effects: step.effects };
}
