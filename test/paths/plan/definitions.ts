import { createPlan, createPool } from "planchart";
import { fromPromise } from "xstate";
import { entryOf } from "./scenario.js";

/** Each kind of body, made of one function. `runBody` is told its task's name, `results` and `signal`. */
const bodies = {
  function: (_, runBody) => runBody,
  worker: (_, runBody) => runBody,
  actor: (name, runBody) =>
    fromPromise(({ input, signal }) => runBody({ name, results: input.results, signal })),
  // Its own grace is the longer, so that the outer one decides.
  plan: (name, runBody) =>
    createPlan({ id: "nested", grace: 60_000 }).task("inner", ({ input, signal }) =>
      runBody({ name, results: input.results, signal }),
    ),
};

export function definitionOf({ tasks }, name, runBody) {
  const { does, ends, added, readsField, hasUndo, body = "function", ...fields } = tasks[name];
  const undo = hasUndo && ((context) => runBody({ ...context, name: `undo ${name}` }));
  return { ...fields, undo, run: bodies[body](name, runBody) };
}

/** A pool for each resource that has `isPool`. */
export const createPools = ({ options }) =>
  Object.fromEntries(
    Object.entries(options?.resources ?? {}).flatMap(([name, { isPool, limit }]) =>
      isPool ? [[name, createPool({ limit })]] : [],
    ),
  );

/** The scenario's plan, with one function behind all of its bodies. Without `pools`, it has its own limits. */
export function planOf(scenario, runBody, pools = {}) {
  const load = (name) => definitionOf(scenario, name, runBody);
  const declared = Object.keys(scenario.tasks).filter((name) => !scenario.tasks[name].added);
  const tasks = Object.fromEntries(declared.map((name) => [name, load(name)]));
  const resources = Object.fromEntries(
    Object.entries(scenario.options?.resources ?? {}).map(([name, it]) => [
      name,
      pools[name] ?? (it.isPool ? it.limit : it),
    ]),
  );
  return createPlan({ ...scenario.options, resources, tasks, load });
}

/** How a task's attempt ends when the function behind its body does. */
export function attemptEndingOf({ tasks }, ending) {
  if (tasks[entryOf(ending.task)].body !== "plan") return ending;
  return ending.state === "done"
    ? { ...ending, result: { inner: ending.result } }
    : { ...ending, error: { code: "failed", cause: ending.error } };
}
