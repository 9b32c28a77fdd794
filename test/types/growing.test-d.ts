import {
  type Body,
  type BodyContext,
  createPlan,
  type Run,
  type RunTypes,
  type TaskDefinition,
  type TaskHandle,
} from "planchart";
import { expectTypeOf, test } from "vitest";
import { fromPromise } from "xstate";

const plan = createPlan({ open: true, types: {} as { input: { id: string } } }).task("a", () => 1);
const run = plan.start({ input: { id: "42" } });

test("`run.add` gives a handle of its body's result, with a name or without", () => {
  expectTypeOf(run.add(() => 1)).toEqualTypeOf<TaskHandle<number>>();
  expectTypeOf(run.add("b", async () => "b")).toEqualTypeOf<TaskHandle<string>>();
  expectTypeOf(run.add({ retry: 1, run: async () => [1] })).toEqualTypeOf<TaskHandle<number[]>>();
  expectTypeOf(run.add("c", { needs: "a", run: () => {} })).toEqualTypeOf<TaskHandle<void>>();
});

test("an added body may be a plan or an actor", () => {
  const nested = createPlan().task("size", () => 1);
  const actor = fromPromise(async () => "text");
  expectTypeOf(run.add(nested)).toEqualTypeOf<TaskHandle<{ size: number }>>();
  expectTypeOf(run.add("b", { run: nested })).toEqualTypeOf<TaskHandle<{ size: number }>>();
  expectTypeOf(run.add(actor)).toEqualTypeOf<TaskHandle<string>>();
});

test("an added body knows the input, and no other task's type", () => {
  expectTypeOf(run.add(({ input }) => input.id)).toEqualTypeOf<TaskHandle<string>>();
  const handle = run.add("b", {
    needs: ["a", "added earlier"],
    when: ({ input }) => input.id !== "",
    run: ({ results }) => results.a,
  });
  expectTypeOf(handle).toEqualTypeOf<TaskHandle<unknown>>();
});

test("a wrong definition is refused", () => {
  // @ts-expect-error no definition
  run.add("b");
  // @ts-expect-error a misspelt field
  run.add({ retries: 2, run: () => 1 });
  // @ts-expect-error no body
  run.add("b", { needs: "a" });
  // @ts-expect-error a field of the wrong type
  run.add({ retry: "twice", run: () => 1 });
  // @ts-expect-error another input
  run.add(({ input }: { input: number }) => input);
});

test("a body's `add` is typed as the run's is", async () => {
  const results = await createPlan({ types: {} as { input: { id: string } } })
    .task("whole", async ({ add }) => {
      expectTypeOf(add).toEqualTypeOf(run.add);
      const parts = [1, 2].map((part) => add(({ input }) => input.id.length + part).result());
      return { parts: await Promise.all(parts), last: await add("last", () => "z").result() };
    })
    .run({ input: { id: "42" } });
  expectTypeOf(results).toEqualTypeOf<{ whole: { parts: number[]; last: string } }>();
});

test("an open run is waited on and closed", () => {
  expectTypeOf(run.idle()).toEqualTypeOf<Promise<void>>();
  expectTypeOf(run.room(5)).toEqualTypeOf<Promise<void>>();
  expectTypeOf(run.close()).toBeVoid();
  // @ts-expect-error no limit
  run.room();
});

test("a factory typed `TaskDefinition` goes with `types.added`", () => {
  const upload = (file: string): TaskDefinition => ({ retry: 1, run: async () => file.length });
  const queue = createPlan({ open: true, load: upload, types: {} as { added: number } }).start();
  expectTypeOf(queue.add("a", upload("a"))).toEqualTypeOf<TaskHandle<number>>();
  expectTypeOf(queue.add(upload("a"))).toEqualTypeOf<TaskHandle<number>>();
  // @ts-expect-error another result
  queue.add("b", () => "text");
  // @ts-expect-error another result
  queue.add({ run: async () => "text" });
});

test("a body may say what type its `resumeFrom` has", () => {
  type Resuming = BodyContext & { resumeFrom: number | undefined };
  const send = async ({ resumeFrom = 0 }: Resuming) => resumeFrom + 1;
  const upload = (): TaskDefinition => ({ run: send });
  const queue = createPlan({ open: true, load: upload, types: {} as { added: number } })
    .task("first", send)
    .task("second", { retry: 1, run: send })
    .start();
  expectTypeOf(queue.task("second").result()).toEqualTypeOf<Promise<number>>();
  expectTypeOf(queue.add("a", { run: send })).toEqualTypeOf<TaskHandle<number>>();
  run.add(({ resumeFrom }) => expectTypeOf(resumeFrom).toBeUnknown());
  // @ts-expect-error the rest of the context is still checked
  run.add((context: Resuming & { input: number }) => context.input);
});

test("a body of the type `Body` can be called", () => {
  const call = (body: Body, context: BodyContext) => typeof body === "function" && body(context);
  expectTypeOf(call).returns.toBeUnknown();
});

test("a run with `types.added` is still a `Run`, and takes a generic body", () => {
  const queue = createPlan({ open: true, types: {} as { added: { kind: "a" | "b" } } }).start();
  const add = <Value extends { kind: "a" }>(body: () => Value) => queue.add(body);
  expectTypeOf(add).toBeFunction();
  expectTypeOf(queue.add(() => ({ kind: "a" }))).toEqualTypeOf<TaskHandle<{ kind: "a" }>>();
  const nameAll = <Types extends RunTypes>(given: Run<Types>) => given.report().tasks;
  nameAll(queue);
  queue satisfies Run;
});
