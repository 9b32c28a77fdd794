import { createPlan } from "planchart";
import { createVirtualClock, explorePlan, fuzzPlan, simulate } from "planchart/testing";
import { expectTypeOf, test } from "vitest";

const plan = createPlan({ types: {} as { input: { id: string } } })
  .task("user", ({ input }) => input.id)
  .task("count", { needs: "user", run: ({ results }) => results.user.length });

test("the input follows from the plan", () => {
  const { paths } = explorePlan(plan, { input: { id: "42" } });
  // @ts-expect-error the id is a string
  explorePlan(plan, { input: { id: 42 } });
  // @ts-expect-error the id is a string
  paths[0]?.replay({ input: { id: 42 } });
});

test("reports follow from the plan", async () => {
  const found = explorePlan(plan).check(({ results, tasks }) => {
    expectTypeOf(results.count).toEqualTypeOf<number | undefined>();
    // @ts-expect-error there is no such task
    return tasks.usr;
  });
  const report = await found?.replay({
    onStep: ({ report }) => expectTypeOf(report.results.user).toEqualTypeOf<string | undefined>(),
  });
  expectTypeOf(report?.results.count).toEqualTypeOf<number | undefined>();
});

test("a finding's kind narrows it", () => {
  for (const finding of explorePlan(plan).findings) {
    if (finding.kind === "deadlock") expectTypeOf(finding.chain).toEqualTypeOf<readonly string[]>();
    if (finding.kind === "never-runs") expectTypeOf(finding.task).toBeString();
  }
});

test("a typed plan can be simulated, and run on a virtual clock", () => {
  expectTypeOf(simulate(plan).total).toBeNumber();
  plan.start({ input: { id: "42" }, clock: createVirtualClock() });
});

test("a fuzzed scenario follows from its plan", async () => {
  const result = await fuzzPlan(() => ({
    plan,
    input: { id: "42" },
    drive: (run) => expectTypeOf(run.input).toEqualTypeOf<{ id: string }>(),
    check: ({ results }) => expectTypeOf(results.count).toEqualTypeOf<number | undefined>(),
  }));
  expectTypeOf(result).toEqualTypeOf<{ runs: number }>();
  await fuzzPlan(async () => ({ plan, check: ({ results }) => results.user?.length === 2 }));
  // @ts-expect-error the id is a string
  await fuzzPlan(() => ({ plan, input: { id: 42 } }));
});

test("a wrapped object keeps its type, and a wrapped function returns a promise", () =>
  fuzzPlan((io) => {
    const bank = { charges: [1], charge: async (euros: number) => euros };
    expectTypeOf(io.wrap(bank)).toEqualTypeOf<typeof bank>();
    expectTypeOf(io.wrap((id: string) => id.length)).toEqualTypeOf<
      (id: string) => Promise<number>
    >();
    return { plan };
  }));
