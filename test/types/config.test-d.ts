import { createPlan, type Plan, type PlanConfig, planFromConfig } from "planchart";
import { expectTypeOf, test } from "vitest";
import { fromPromise } from "xstate";

const load = () => () => 1;

test("a plan from data takes any name, and has unknown results", async () => {
  const plan = planFromConfig(["a", "b"], { load });
  expectTypeOf(plan).toEqualTypeOf<Plan>();
  expectTypeOf((await plan.run()).a).toBeUnknown();
  plan.task("c", { needs: "a", run: ({ results }) => expectTypeOf(results.a).toBeUnknown() });
});

test("every shorthand and `@` field is a configuration", () => {
  const config = {
    a: null,
    b: "a",
    c: ["a", "b"],
    d: {},
    e: { "@in": { local: "a" }, "@out": ["page"], "@retry": { times: 2 }, "@uses": { db: 1 } },
  } satisfies PlanConfig;
  planFromConfig(config, { load, resources: { db: 1 } });
  // @ts-expect-error a misspelt field
  planFromConfig({ a: { "@retries": 2 } }, { load });
  // @ts-expect-error a field without its `@`
  planFromConfig({ a: { retry: 2 } }, { load });
  // @ts-expect-error a field of the wrong type
  planFromConfig({ a: { "@timeout": "1s" } }, { load });
});

test("`load` is required, and gives any kind of body or a definition", () => {
  const known = {
    plan: createPlan().task("a", () => 1),
    actor: fromPromise(async () => 1),
    whole: { retry: 1, run: () => 1 },
  };
  planFromConfig(["plan"], { load: (name) => known[name as keyof typeof known] });
  planFromConfig([], { load: () => undefined });
  // @ts-expect-error no `load`
  planFromConfig(["a"], {});
  // @ts-expect-error a result is not a body
  planFromConfig(["a"], { load: () => 1 });
});

test("`types` reaches the configuration, the bodies and the run", () => {
  const plan = planFromConfig(
    { a: { "@when": ({ input }) => input.id !== "" } },
    {
      types: {} as { input: { id: string }; topics: { tick: number } },
      load:
        () =>
        ({ input }) =>
          expectTypeOf(input).toEqualTypeOf<{ id: string }>(),
    },
  );
  const run = plan.start({ input: { id: "42" } });
  // @ts-expect-error wrong value
  run.publish("tick", "1");
  // @ts-expect-error no input
  plan.start();
});
