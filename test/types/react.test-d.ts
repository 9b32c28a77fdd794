import {
  createPlan,
  type FinalStatus,
  type Plan,
  type Run,
  type RunProgress,
  type RunStatus,
  type SavedRun,
} from "planchart";
import type { OpenedRun } from "planchart/persist";
import { indexedDbStore } from "planchart/persist";
import {
  type TaskSnapshot,
  useOpenRun,
  usePlan,
  useProgress,
  useResult,
  useTask,
  useTaskNames,
  useTopic,
} from "planchart/react";
import { createRunStore, type PlainError } from "planchart/store";
import type { MouseEventHandler } from "react";
import { expectTypeOf, test } from "vitest";

const plan = createPlan({ types: {} as { input: { id: string }; topics: { tick: number } } })
  .task("a", () => 1)
  .task("b", { needs: "a", run: async () => "b" });
const input = { id: "42" };

test("usePlan takes its types from the plan", async () => {
  const { run, status, results, errors, start, cancel } = usePlan(plan, { input });
  expectTypeOf(run).toEqualTypeOf<ReturnType<typeof plan.start> | undefined>();
  expectTypeOf(status).toEqualTypeOf<RunStatus | "idle">();
  expectTypeOf(results).toEqualTypeOf<{ a?: number; b?: string }>();
  expectTypeOf(errors).toEqualTypeOf<{ a?: unknown; b?: unknown }>();
  expectTypeOf(start()).toEqualTypeOf<ReturnType<typeof plan.start>>();
  expectTypeOf((await cancel())?.status).toEqualTypeOf<FinalStatus | undefined>();
  if (status !== "idle") expectTypeOf(run).toEqualTypeOf<ReturnType<typeof plan.start>>();
});

test("the input is checked, and required from the hook or from start", () => {
  // @ts-expect-error the input is missing
  usePlan(plan);
  // @ts-expect-error the input is wrong
  usePlan(plan, { input: { id: 42 } });
  // @ts-expect-error there is no such option
  usePlan(plan, { input, manuel: true });
  // @ts-expect-error the input is wrong
  usePlan(plan, { input }).start({ input: 42 });
  usePlan(plan, { restore: {} });
  usePlan(plan, { input, manual: true }).start();
  usePlan(createPlan().task("a", () => 1)).start();

  const { start } = usePlan(plan, { manual: true });
  start({ input });
  // @ts-expect-error nothing has given the input
  start();
});

test("start and cancel are event handlers", () => {
  const { start, cancel } = usePlan(plan, { input });
  expectTypeOf(start).toExtend<MouseEventHandler>();
  expectTypeOf(cancel).toExtend<MouseEventHandler>();
});

test("a task's state narrows its result", () => {
  const { run } = usePlan(plan, { input });
  const task = useTask(run, "b");
  expectTypeOf(task?.result).toEqualTypeOf<string | undefined>();
  if (task?.state === "done") expectTypeOf(task.result).toEqualTypeOf<string>();
  expectTypeOf(useTask(run, "added")).toEqualTypeOf<TaskSnapshot | undefined>();
});

test("a topic has its declared type, or its task's", () => {
  const { run } = usePlan(plan, { input });
  expectTypeOf(useTopic(run, "tick")).toEqualTypeOf<number | undefined>();
  expectTypeOf(useTopic(run, "b")).toEqualTypeOf<string | undefined>();
  expectTypeOf(useTopic(run, "other")).toBeUnknown();
  expectTypeOf(useProgress(run)).toEqualTypeOf<RunProgress>();
});

test("plain plans and runs, and no run, will do", () => {
  const run: Run | undefined = usePlan(plan as Plan).run;
  expectTypeOf(useTask(run, "any")).toEqualTypeOf<TaskSnapshot | undefined>();
  expectTypeOf(useTask(undefined, "any")).toEqualTypeOf<TaskSnapshot | undefined>();
  expectTypeOf(useTopic(null, "any")).toBeUnknown();
  expectTypeOf(useProgress(undefined)).toEqualTypeOf<RunProgress>();
});

test("useResult has the task's result, and a live task its previous one", () => {
  const { run } = usePlan(plan, { input, live: true });
  expectTypeOf(useResult(run, "b")).toEqualTypeOf<string>();
  expectTypeOf(useResult(run, "added")).toBeUnknown();
  expectTypeOf(useTask(run, "a")?.previous).toEqualTypeOf<number | undefined>();
  expectTypeOf(useTaskNames(run)).toEqualTypeOf<readonly string[]>();
});

test("a save takes the place of the input", () => {
  const save = plan.start({ input }).save();
  usePlan(plan, { hydrate: save });
  usePlan(plan, { hydrate: save as unknown });
  usePlan(plan, { restore: save as unknown });
  usePlan(plan, { hydrate: save as SavedRun | undefined, input });
  // @ts-expect-error there may be neither
  usePlan(plan, { hydrate: save as SavedRun | undefined });
});

test("`types.added` types the tasks of a queue, and checks them", () => {
  const queue = createPlan({ open: true, types: {} as { added: Blob } }).task("a", () => 1);
  const run = usePlan(queue).start();
  const [name = ""] = useTaskNames(run);
  expectTypeOf(useTask(run, name)?.result).toEqualTypeOf<Blob | undefined>();
  expectTypeOf(useResult(run, "photo")).toEqualTypeOf<Blob>();
  expectTypeOf(useResult(run, "a")).toEqualTypeOf<number>();
  expectTypeOf(run.task(name).result()).toEqualTypeOf<Promise<Blob>>();
  expectTypeOf(run.report().results[name]).toEqualTypeOf<Blob | undefined>();
  expectTypeOf(run.report().results.a).toEqualTypeOf<number | undefined>();
  expectTypeOf(createRunStore(run).getSnapshot().results[name]).toEqualTypeOf<Blob | undefined>();
  run.add(async ({ name }) => new Blob([name]));
  run.add("b", { retry: 1, run: ({ name }) => new Blob([name]) });
  // @ts-expect-error another result
  run.add(() => "text");
  // @ts-expect-error another result
  run.add("b", { run: async ({ name }) => name });
  expectTypeOf(run).toExtend<Run>();
  expectTypeOf(queue).toExtend<Plan>();
});

test("an opened run keeps its types", () => {
  const run = plan.start({ input }) as OpenedRun<ReturnType<typeof plan.start>>;
  expectTypeOf(useResult(run, "b")).toEqualTypeOf<string>();
  expectTypeOf(useTopic(run, "tick")).toEqualTypeOf<number | undefined>();
  expectTypeOf(createRunStore(run).getSnapshot().results.a).toEqualTypeOf<number | undefined>();
});

test("a store's snapshot has the plan's results, and plain errors", () => {
  const { results, errors, tasks } = createRunStore(plan.start({ input })).getSnapshot();
  expectTypeOf(results.b).toEqualTypeOf<string | undefined>();
  expectTypeOf(errors.a).toEqualTypeOf<PlainError | undefined>();
  if (tasks.a.state === "done") expectTypeOf(tasks.a.result).toEqualTypeOf<number>();
  if (tasks.a.state === "failed") expectTypeOf(tasks.a.error.message).toBeString();
  // @ts-expect-error it is frozen
  results.b = "";
});

test("useOpenRun has the plan's types, and its status narrows `run`", () => {
  const queue = createPlan({ open: true, types: {} as { input: number; added: string } });
  const store = indexedDbStore("runs");
  const { run, status } = useOpenRun(queue, { store, key: "k", input: 1 });
  if (status === "running") expectTypeOf(run.stored()).toEqualTypeOf<Promise<void>>();
  if (status === "waiting") expectTypeOf(run).toBeUndefined();
  expectTypeOf(useTask(run, "file")?.latest).toEqualTypeOf<string | undefined>();
  // @ts-expect-error another input
  useOpenRun(queue, { store, key: "k", input: "1" });
  // @ts-expect-error a signal would cancel the run
  useOpenRun(queue, { store, key: "k", signal: AbortSignal.abort() });
});
