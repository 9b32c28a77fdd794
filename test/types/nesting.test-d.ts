import { createPlan } from "planchart";
import { expectTypeOf, test } from "vitest";
import { createMachine, fromCallback, fromPromise, setup } from "xstate";

const inner = createPlan()
  .task("size", () => 1)
  .task("note", { optional: true, run: () => "note" });
type Inner = { size: number; note?: string };

const counter = setup({ types: {} as { output: { count: number } } }).createMachine({
  output: { count: 1 },
});
const promise = fromPromise(async () => "text");

test("a nested plan's result is what its `run` resolves to", async () => {
  const results = await createPlan()
    .task("bare", inner)
    .task("full", { retry: 1, run: inner })
    .task("deep", createPlan().task("inner", inner))
    .run();
  expectTypeOf(results).toEqualTypeOf<{ bare: Inner; full: Inner; deep: { inner: Inner } }>();
});

test("an actor's result is its output", async () => {
  const results = await createPlan()
    .task("promise", promise)
    .task("machine", { timeout: 10, run: counter })
    .task(
      "inline",
      fromPromise(async () => 1),
    )
    .run();
  expectTypeOf(results).toEqualTypeOf<{
    promise: string;
    machine: { count: number };
    inline: number;
  }>();
});

test("an actor with no declared output gives no `any`", async () => {
  const results = await createPlan()
    .task("machine", createMachine({}))
    .task(
      "callback",
      fromCallback(() => {}),
    )
    .run();
  expectTypeOf(results.machine).not.toBeAny();
  expectTypeOf(results.callback).toBeUndefined();
});

test("a plan's machine is an actor like any other, whose output is the report", async () => {
  const { report } = await createPlan().task("report", inner.machine).run();
  expectTypeOf(report.results).toEqualTypeOf<{ size?: number; note?: string }>();
});

test("their results reach the tasks that need them, and may be absent as any can", async () => {
  const results = await createPlan()
    .task("plan", inner)
    .task("actor", { optional: true, run: promise })
    .task("both", { needs: ["plan", "actor"], run: ({ results }) => results })
    .run();
  expectTypeOf(results.actor).toEqualTypeOf<string | undefined>();
  expectTypeOf(results.both).toEqualTypeOf<{ plan: Inner; actor: string } | undefined>();
});

test("a record takes them too", async () => {
  const tasks = { bare: inner, full: { run: inner }, promise, machine: { run: counter } };
  expectTypeOf(await createPlan({ tasks }).run()).toEqualTypeOf<{
    bare: Inner;
    full: Inner;
    promise: string;
    machine: { count: number };
  }>();
});

test("a body may declare the `{ input, results }` that it gets", async () => {
  type Given = { input: { id: string }; results: { size: number } };
  const nested = createPlan({ types: {} as { input: Given } }).task(
    "id",
    (it) => it.input.input.id,
  );
  const actor = fromPromise(async ({ input }: { input: Given }) => input.results.size);
  const results = await createPlan({ types: {} as { input: { id: string } } })
    .task("size", () => 1)
    .task("nested", { needs: "size", run: nested })
    .task("actor", { needs: "size", run: actor })
    .run({ input: { id: "42" } });
  expectTypeOf(results).toEqualTypeOf<{ size: number; nested: { id: string }; actor: number }>();
});

test("nothing else is a body", () => {
  // @ts-expect-error a run is not a plan
  createPlan().task("a", { run: inner.start() });
  // @ts-expect-error a promise is not a function that returns one
  createPlan().task("a", { run: Promise.resolve(1) });
});
