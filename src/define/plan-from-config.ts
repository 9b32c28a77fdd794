import { checkSize, duplicateError } from "../../machines/plan/building/build.js";
import { PlanError } from "../../machines/plan/state/plan-error.js";
import type { TaskSpec } from "../../machines/plan/state/spec.js";
import { describeError, quote, suggest } from "../../machines/plan/state/wording.js";
import { hintForName, hintForTaskKey } from "./config-hints.js";
import { createPlan } from "./create-plan.js";
import { type Expectation, Fields, FUNCTION, isRecord } from "./fields.js";
import { isBody } from "./parse-body.js";
import { type PlanConfig, parseConfig } from "./parse-config.js";
import { parsePlan } from "./parse-plan.js";
import { parseTask } from "./parse-task.js";
import type { InputOf, Plan, PlanOptions, PlanTypes, TopicsOf } from "./plan.js";

export interface ConfigOptions<Types extends PlanTypes = PlanTypes> extends PlanOptions<Types> {
  /** A task's body or whole definition, or `undefined`. It also serves to restore added tasks. */
  load: NonNullable<PlanOptions<Types>["load"]>;
}

const LOADED: Expectation<object> = ["a body or a definition, not a promise of one", isRecord];

function loadDefinition(load: (name: string) => unknown, name: string): object | undefined {
  let found: unknown;
  try {
    found = load(name);
  } catch (cause) {
    const hint = hintForTaskKey(name);
    const message = `Task ${quote(name)}: \`load\` threw: ${describeError(cause)}${hint && `\n${hint.trim()}`}`;
    throw new PlanError("invalid-plan", message, { cause });
  }
  // `registry[name]` finds "constructor" and its like in any object.
  if (found === undefined || found === null || found === Reflect.get({}, name)) return undefined;
  return isBody(found)
    ? { run: found }
    : new Fields("Task", name).required("load(name)", found, LOADED);
}

/**
 * Makes a plan from data, with the bodies that `load` gives, and checks it as a whole.
 *
 * @example
 * const config = { report: { "@needs": "totals", "@retry": 2 } };
 * const plan = planFromConfig(config, { load: (name) => bodies[name] });
 */
export function planFromConfig<Types extends PlanTypes = Record<never, never>>(
  config: PlanConfig<InputOf<Types>>,
  options: ConfigOptions<Types>,
): Plan<InputOf<Types>, TopicsOf<Types>> {
  const { plan: settings, tasks } = parsePlan(options);
  if (Array.isArray(config) || isRecord(config)) checkSize(settings, Object.keys(config).length);
  const entries = parseConfig(config);
  const given = new Fields("Plan").required("load", settings.load, FUNCTION);
  const load = (name: string): object | undefined => loadDefinition(given, name);
  let plan: Plan = createPlan({ ...options, load } as PlanOptions);

  const add = (name: string, definition: object): void => {
    checkSize(settings, tasks.push(parseTask(name, definition)));
    plan = plan.task(name, definition as never);
  };
  const namesSoFar = (): Set<string> =>
    new Set([...settings.topics.keys(), ...tasks.flatMap((it) => [it.name, ...it.out.values()])]);

  const listed = new Set<string>();
  for (const [name, own] of entries) {
    if (listed.has(name)) throw duplicateError(name);
    listed.add(name);
    const loaded = load(name);
    if (!loaded && !("run" in own)) {
      const hint = Array.isArray(config) ? hintForName(name) : hintForTaskKey(name);
      new Fields("Task", name).refuse("load", `does not know it.${hint}`);
    }
    add(name, { ...loaded, ...own });
  }

  // The loop also reaches the tasks that it adds, which may mention others in turn.
  const asked = namesSoFar();
  const missing: [task: TaskSpec, field: string, name: string][] = [];
  for (const task of tasks) {
    for (const field of ["needs", "after", "in"] as const) {
      for (const name of task[field].values()) {
        if (asked.has(name)) continue;
        asked.add(name);
        const loaded = load(name);
        if (loaded) add(name, loaded);
        else missing.push([task, field, name]);
      }
    }
  }

  // Only now are all the topics known: a task that was just loaded may have an `out`.
  const known = namesSoFar();
  for (const [task, field, name] of missing) {
    if (known.has(name)) continue;
    known.delete(task.name);
    const problem = `names ${quote(name)}, which is no topic, and \`load\` does not know it.`;
    new Fields("Task", task.name).refuse(field, problem + hintForName(name) + suggest(name, known));
  }

  // Making the machine checks the links, so that a bad file is refused where it is read.
  return (plan.machine && plan) as never;
}
