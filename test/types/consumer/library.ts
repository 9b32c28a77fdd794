// What a library might export. The package test compiles it to declarations, as both an ES module
// and CommonJS, which fails if an inferred type has a part that the package does not export.
import {
  type BodyContext,
  createPlan,
  type Plan,
  type Run,
  runOf,
  type TaskDefinition,
} from "planchart";
import { taskMachine } from "planchart/machines";
import { createActor, setup } from "xstate";

export const plan = createPlan({
  types: {} as { input: { id: string }; topics: { tick: number } },
  tasks: { first: ({ input }) => input.id },
})
  .task("size", { needs: "first", out: "tick", run: ({ results }) => results.first.length })
  .task("maybe", { optional: true, in: "tick", run: ({ get }) => get("tick") });

export const empty = createPlan();
export const generated = createPlan({ tasks: {} as Record<string, TaskDefinition> });
export const extend = (base: Plan) => base.task("extra", () => 1);
export function constant<T>(value: T) {
  return createPlan().task("value", () => value);
}
export const echo = plan.task("echo", {
  needs: "first",
  in: { beat: "tick" },
  run: (context) => context,
});
export const contextOf = (context: BodyContext) => ({ ...context }).results;

export const results = plan.run({ input: { id: "42" } });
export const run = plan.start({ input: { id: "42" } });
export const plain: [Plan, Run] = [plan, run];
export const { done, actor } = run;
export const report = run.report();
export const handle = run.task("size");
export const taskActor = handle.actor;
export const explanation = run.explain("size");
export const subscription = run.on("task", () => {});

export const { machine } = plan;
export const ownActor = createActor(machine, { input: { id: "42" } });
export const snapshot = ownActor.getSnapshot();
export const found = runOf(ownActor);
export const parent = setup({ actors: { plan: machine } }).createMachine({
  invoke: { src: "plan", input: { id: "42" } },
});
export const chart = taskMachine;

export const size: Promise<number> = results.then(({ size }) => size);
// @ts-expect-error the declarations were found, and are not `any`
export const wrong: Promise<string> = results.then(({ size }) => size);
