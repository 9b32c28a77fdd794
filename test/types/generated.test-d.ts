import { createPlan, type Plan, type PlanOptions, type TaskDefinition } from "planchart";
import { expectTypeOf, test } from "vitest";

declare const names: string[];

test("a literal record has typed results, and a chain goes on from it", () => {
  const plan = createPlan({
    types: {} as { input: number },
    tasks: {
      a: ({ input }) => input,
      b: { needs: "a", run: async ({ results }) => String(results.a) },
      c: () => [1],
    },
  }).task("d", { needs: ["a", "b"], run: ({ results }) => results.b.length > results.a });
  expectTypeOf(plan.run({ input: 1 })).resolves.toEqualTypeOf<{
    a: number;
    b: string;
    c: number[];
    d: boolean;
  }>();
  // @ts-expect-error misspelt
  plan.task("e", { needs: "aa", run: () => 1 });
});

test("mistakes in a record are compile errors", () => {
  // @ts-expect-error no body
  createPlan({ tasks: { a: { needs: "b" } } });
  // @ts-expect-error unknown field
  createPlan({ tasks: { a: { retries: 1, run: () => 1 } } });
  // @ts-expect-error unknown field
  createPlan({ tasks: { a: { retries: 1, run: ({ attempt }) => attempt } } });
});

test("a generated record takes any name", async () => {
  const tasks: Record<string, TaskDefinition> = {};
  for (const name of names) tasks[name] = { needs: names, run: ({ get }) => get(name) };
  expectTypeOf(createPlan({ tasks }).run()).resolves.toEqualTypeOf<Record<string, unknown>>();

  const results = await createPlan({ tasks })
    .task("count", { needs: names, run: ({ results }) => Object.keys(results).length })
    .task("twice", { needs: "count", run: ({ results }) => results.count * 2 })
    .task("maybe", { optional: true, run: () => 1 })
    .run();
  expectTypeOf(results.count).toEqualTypeOf<number>();
  expectTypeOf(results.twice).toEqualTypeOf<number>();
  expectTypeOf(results.maybe).toEqualTypeOf<number | undefined>();
  expectTypeOf(results.other).toBeUnknown();
});

test("`Object.fromEntries` keeps the type of the results", async () => {
  const tasks = Object.fromEntries(names.map((name) => [name, { run: async () => name.length }]));
  expectTypeOf(createPlan({ tasks }).run()).resolves.toEqualTypeOf<Record<string, number>>();

  const { all, some } = await createPlan({ tasks })
    .task("all", { needs: names, run: ({ results }) => Object.values(results) })
    .task("some", { needs: "all", run: ({ results }) => results.all })
    .run();
  expectTypeOf(all).toEqualTypeOf<number[]>();
  expectTypeOf(some).toEqualTypeOf<number[]>();

  const inline = createPlan({ tasks: Object.fromEntries(names.map((name) => [name, () => 1])) });
  expectTypeOf(inline.run()).resolves.toEqualTypeOf<Record<string, number>>();
});

test("a generated record may be typed for the plan's input", () => {
  const tasks: Record<string, TaskDefinition<{ id: string }>> = { a: ({ input }) => input.id };
  createPlan({ types: {} as { input: { id: string } }, tasks });
  // @ts-expect-error another input
  createPlan({ types: {} as { input: number }, tasks });
});

test("options may be passed on", () => {
  const make = (options: PlanOptions): Plan => createPlan(options).task("a", () => 1);
  make({ concurrency: 2, tasks: { b: ({ attempt }) => attempt } });
});

test("a plan can be built in a loop", async () => {
  const definition = {} as TaskDefinition;
  let plan: Plan = createPlan();
  for (const name of names) {
    plan = plan.task(name, () => 1);
    plan = plan.task(name, definition);
    plan = plan.task(`${name}!`, { needs: [name], optional: true, run: ({ results }) => results });
    plan = plan.task("last", { in: names, out: name, run: ({ get }) => get(name) });
  }
  expectTypeOf(await plan.run()).toEqualTypeOf<Record<string, unknown>>();
  names.reduce<Plan>((plan, name) => plan.task(name, () => name), createPlan());
});

test("a loop keeps the types of the input and the topics", () => {
  type Topics = { tick: number };
  let plan: Plan<string, Topics> = createPlan({ types: {} as { input: string; topics: Topics } });
  for (const name of names) {
    plan = plan.task(name, { needs: names, out: "tick", run: ({ input }) => input.length });
  }
  // @ts-expect-error missing input
  plan.run();
});

test("`Plan<Input>` keeps the input in a loop, for bodies and for definitions", () => {
  type Input = { id: string };
  let plan: Plan<Input> = createPlan({ types: {} as { input: Input }, resources: { net: 1 } });
  for (const name of names) {
    plan = plan.task(name, ({ input }) => expectTypeOf(input).toEqualTypeOf<Input>());
    plan = plan.task(name, {} as TaskDefinition<Input>);
  }
  // @ts-expect-error wrong input
  plan.run({ input: { id: 42 } });
});
