import { createPlan, type Plan, planFromConfig, type Run, type RunOf } from "planchart";
import { expectTypeOf, test } from "vitest";

interface Input {
  account: string;
  locale: string;
}

const plan = createPlan({ types: {} as { input: Input }, resources: { net: 1 } })
  .task("orders", ({ input }) => [input.account])
  .task("total", { needs: "orders", run: ({ results }) => results.orders.length });
const run = plan.start({ input: { account: "a", locale: "en" }, live: true });

test("`live` is an option of a plan and of a start", () => {
  createPlan({ live: true, onFailure: "finish" });
  planFromConfig([], { load: () => undefined, live: true, onFailure: "finish" });
  // @ts-expect-error not a boolean
  createPlan({ live: "yes" });
});

test("`update` takes a whole input", () => {
  run.update({ ...run.input, account: "b" });
  expectTypeOf(run.input).toEqualTypeOf<Input>();
  // @ts-expect-error a field is missing
  run.update({ account: "b" });
  // @ts-expect-error a field of the wrong type
  run.update({ account: 1, locale: "en" });
});

test("`settled` and `previous` have the types of the results", async () => {
  const { results } = await run.settled();
  expectTypeOf(results).toEqualTypeOf<{ orders?: string[]; total?: number }>();
  expectTypeOf(run.task("total").previous).toEqualTypeOf<number | undefined>();
  expectTypeOf(run.task("added later").previous).toBeUnknown();
});

test("a run is cancelled with or without aborting", () => {
  expectTypeOf(run.cancel("why", { abort: false })).toEqualTypeOf(run.done);
  // @ts-expect-error unknown option
  run.cancel("why", { abrot: false });
});

test("a checkpoint may come from older code, so it is `unknown`", () => {
  plan.task("upload", ({ checkpoint, resumeFrom }) => {
    expectTypeOf(resumeFrom).toBeUnknown();
    checkpoint({ offset: 1 });
  });
});

test("`RunOf` is the type of a plan's run, and passes for a plain `Run`", () => {
  expectTypeOf<RunOf<typeof plan>>().toEqualTypeOf(run);
  expectTypeOf<RunOf<typeof plan>>().toExtend<Run>();
  expectTypeOf<RunOf<Plan>>().toExtend<Run>();
});

test("the machine takes the same commands as events", () => {
  run.actor.send({ type: "task.rerun", name: "orders" });
  run.actor.send({ type: "task.pause", name: "orders" });
  run.actor.send({ type: "task.resume", name: "orders" });
  run.actor.send({ type: "update", input: run.input });
  // @ts-expect-error no name
  run.actor.send({ type: "task.rerun" });
});
