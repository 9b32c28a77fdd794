import {
  createPlan,
  type Explanation,
  type FinalStatus,
  type Plan,
  PlanError,
  type PlanErrorCode,
  type Report,
  type Run,
  type RunStatus,
  type TaskHandle,
  type TaskReport,
  type TaskState,
} from "planchart";
import { expectTypeOf, test } from "vitest";

interface Topics {
  tick: number;
}

const plan = createPlan({ types: {} as { input: { id: string }; topics: Topics } })
  .task("a", () => 1)
  .task("b", { needs: "a", optional: true, run: () => "b" });
const run = plan.start({ input: { id: "42" } });

test("a report may lack any result, but no task", async () => {
  const report = run.report();
  expectTypeOf(report.status).toEqualTypeOf<RunStatus>();
  expectTypeOf(report.results).toEqualTypeOf<{ a?: number; b?: string }>();
  expectTypeOf(report.errors).toEqualTypeOf<{ a?: unknown; b?: unknown }>();
  expectTypeOf(report.tasks).toEqualTypeOf<{ a: TaskReport; b: TaskReport }>();
  expectTypeOf((await run.done).status).toEqualTypeOf<FinalStatus>();
  expectTypeOf(run.cancel("why")).toEqualTypeOf(run.done);
});

test("a task's handle has its result's type", () => {
  expectTypeOf(run.task("b").result()).toEqualTypeOf<Promise<string>>();
  expectTypeOf(run.task("a").state).toEqualTypeOf<TaskState>();
  expectTypeOf(run.task("added later")).toEqualTypeOf<TaskHandle<unknown>>();
  expectTypeOf(run.explain("a")).toEqualTypeOf<Explanation>();
  run.task("a").resolve(2);
  // @ts-expect-error wrong value
  run.task("a").resolve("2");
});

test("topics are typed from outside too", () => {
  run.publish("tick", 1);
  run.publish("untyped", "anything");
  // @ts-expect-error wrong value
  run.publish("tick", "1");
  run.subscribe("tick", (value) => expectTypeOf(value).toEqualTypeOf<number>());
  run.subscribe("b", (value) => expectTypeOf(value).toEqualTypeOf<string>());
  run.subscribe("untyped", (value) => expectTypeOf(value).toBeUnknown()).unsubscribe();
});

test("`on` types its listener by the kind of change", () => {
  run.on("task", ({ state }) => expectTypeOf(state).toEqualTypeOf<TaskState>());
  run.on("plan", ({ status }) => expectTypeOf(status).toEqualTypeOf<RunStatus>());
  // @ts-expect-error unknown kind
  run.on("tasks", () => {});
});

test("an error narrows to a `PlanError`", () => {
  const error: unknown = undefined;
  if (!(error instanceof PlanError)) return;
  expectTypeOf(error.code).toEqualTypeOf<PlanErrorCode>();
  expectTypeOf(error.report).toEqualTypeOf<Report | undefined>();
});

test("a function of plain `Plan`, `Run`, `Report` or `TaskHandle` takes any", async () => {
  const take = <T>(...values: T[]) => values;
  const empty = createPlan();
  const record = createPlan({ tasks: { a: () => 1, b: { lazy: true, run: () => "b" } } });
  const chain = empty.task("a", () => 1);
  take<Plan>(plan, empty, record, chain);
  take<Run>(run, empty.start(), record.start(), chain.start());
  take<Report>(run.report(), await run.done, empty.start().report());
  take<TaskHandle>(run.task("a"));
});

test("a function may ask for plans of one input", () => {
  const start = (plan: Plan<{ id: string }>): Run => plan.start({ input: { id: "42" } });
  start(plan);
  // @ts-expect-error another input
  start(createPlan({ types: {} as { input: number } }));
});

test("a plain `Plan` or `Run` does not pass for a typed one", () => {
  // @ts-expect-error it may lack these tasks
  ({}) as Plan satisfies typeof plan;
  // @ts-expect-error it may lack these tasks
  ({}) as Run satisfies typeof run;
});
