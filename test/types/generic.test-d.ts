import { type BodyContext, createPlan, type Plan, type Run, type TaskEntry } from "planchart";
import { expectTypeOf, test, vi } from "vitest";

test("a helper may be generic in a name, a definition, the input or the resources", () => {
  const named = <Name extends string>(name: Name) =>
    createPlan()
      .task(name, () => 1)
      .task("b", { needs: name, after: name, in: name, run: () => 1 });
  const extended = <Tasks extends TaskEntry>(
    plan: Plan<unknown, object, Tasks>,
    name: Tasks["name"],
  ) => plan.task("b", { needs: [name], run: () => 1 });
  const defined = <Given extends { run: () => number }>(it: Given) => createPlan().task("a", it);
  const echoing = <Input>(plan: Plan<Input>) => plan.task("a", { run: ({ input }) => input });
  const limited = <Name extends string>(resources: Record<Name, number>) =>
    createPlan({ resources }).task("a", { uses: resources, run: () => 1 });
  expectTypeOf([
    named("a"),
    extended(createPlan(), "a" as never),
    defined({ run: () => 1 }),
    echoing(createPlan()),
    limited({ net: 1 }),
  ]).toExtend<Plan[]>();
});

test("a definition or a body may have members that the run never sees", async () => {
  class Job {
    run = () => this.helper();
    helper() {
      return 1;
    }
  }
  const shared = {} as { retry: number; label?: string };
  const mock = vi.fn(() => "text");
  const results = await createPlan()
    .task("instance", new Job())
    .task("mock", mock)
    .task("spread", { ...shared, run: ({ attempt }) => attempt })
    .run();
  expectTypeOf(results).toEqualTypeOf<{ instance: number; mock: string; spread: number }>();
});

test("the names of resources are only offered, and never make types differ", () => {
  const [net, db] = [createPlan({ resources: { net: 1 } }), createPlan({ resources: { db: 1 } })];
  const plans: (typeof net)[] = [db, createPlan()];
  const runs: ReturnType<typeof net.start>[] = [db.start(), createPlan().start()];
  expectTypeOf(plans).toExtend<Plan[]>();
  expectTypeOf(runs).toExtend<Run[]>();
  net.task("a", { uses: { other: 1 }, run: ({ name }: BodyContext) => name });
  // @ts-expect-error an amount is a number
  net.task("a", { uses: { net: "1" }, run: () => 1 });
});
