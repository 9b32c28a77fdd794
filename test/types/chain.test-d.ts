import { type BodyContext, createPlan, type TaskDefinition } from "planchart";
import { expectTypeOf, test } from "vitest";

interface User {
  id: string;
}
declare function fetchUser(id: string, signal: AbortSignal): Promise<User>;
declare function fetchOrders(user: User, signal: AbortSignal): Promise<number[]>;

const base = createPlan()
  .task("a", () => 1)
  .task("b", async () => "b");

test("input and results flow along the chain", async () => {
  const plan = createPlan({ types: {} as { input: { id: string } }, resources: { net: 3 } })
    .task("user", ({ input, signal }) => fetchUser(input.id, signal))
    .task("orders", {
      needs: ["user"],
      uses: { net: 1 },
      retry: 2,
      run: ({ results, signal }) => fetchOrders(results.user, signal),
    });
  const results = await plan.run({ input: { id: "42" } });
  expectTypeOf(results).toEqualTypeOf<{ user: User; orders: number[] }>();
});

test("a result is what the body returns or resolves to", () => {
  const plan = base
    .task("sync", { run: () => true })
    .task("async", { run: async () => [1] })
    .task("bare", async ({ attempt }) => attempt)
    .task("either", ({ attempt }) => (attempt > 1 ? Promise.resolve(new Date()) : attempt))
    .task("nothing", () => {})
    .task("throws", (): never => {
      throw new Error("no");
    })
    .task("function", () => (n: number) => n);
  expectTypeOf(plan.run()).resolves.toEqualTypeOf<{
    a: number;
    b: string;
    sync: boolean;
    async: number[];
    bare: number;
    either: Date | number;
    nothing: undefined;
    throws: never;
    function: (n: number) => number;
  }>();
});

test("a body may return `unknown`, or a type parameter", () => {
  const constant = <T>(value: T) =>
    base.task("c", () => value).task("d", { run: async () => value });
  expectTypeOf(constant<unknown>(1).run()).resolves.toHaveProperty("c").toBeUnknown();
  expectTypeOf(constant([1]).run())
    .resolves.toHaveProperty("d")
    .toEqualTypeOf<number[]>();
  base.task("c", (): unknown => 1).task("d", async (): Promise<void> => {});
});

test("the order of the fields does not matter", async () => {
  const { first, middle } = await base
    .task("first", { run: ({ results }) => results.a, needs: "a" })
    .task("middle", {
      when: ({ results }) => results.b !== "",
      run: async ({ results, get }) => ({ b: results.b, a: await get("a") }),
      in: ["a"],
      needs: ["b"],
    })
    .run();
  expectTypeOf(first).toEqualTypeOf<number>();
  expectTypeOf(middle).toEqualTypeOf<{ b: string; a: number } | undefined>();
});

test("`results` holds the needs and nothing else", () => {
  base.task("c", ({ results }) => expectTypeOf<keyof typeof results>().toBeNever());
  base.task("c", {
    needs: "a",
    after: "b",
    when: ({ results }) => expectTypeOf(results).toEqualTypeOf<{ a: number }>(),
    run: ({ results }) => expectTypeOf(results).toEqualTypeOf<{ a: number }>(),
  });
  base.task("c", {
    needs: ["a", "b"],
    run: ({ results }) => expectTypeOf(results).toEqualTypeOf<{ a: number; b: string }>(),
  });
  base.task("c", {
    needs: [],
    run: ({ results }) => expectTypeOf<keyof typeof results>().toBeNever(),
  });
});

test("`results` is partial under a quorum", () => {
  base.task("c", {
    run: ({ results }) => expectTypeOf(results).toEqualTypeOf<{ a?: number; b?: string }>(),
    needs: ["a", "b"],
    quorum: 1,
  });
});

test("a field may be undefined, as it may at run time", async () => {
  const some = <T>(value: T): T | undefined => value;
  const { c } = await base
    .task("c", {
      needs: some(["a"] as const),
      after: some("b" as const),
      out: some("log" as const),
      lazy: some(false as const),
      timeout: some(1),
      run: () => 1,
    })
    .run();
  expectTypeOf(c).toEqualTypeOf<number>();
});

test("a body or a definition may be written apart from its plan", async () => {
  const body = ({ signal }: { signal: AbortSignal }) => signal.aborted;
  const general = ({ name }: BodyContext) => name;
  const definition = { needs: ["a"], run: () => new Date() } as const;
  const results = await base
    .task("body", body)
    .task("general", general)
    .task("reader", { needs: "a", in: "b", out: "log", run: general })
    .task("definition", definition)
    .run();
  expectTypeOf(results.body).toEqualTypeOf<boolean>();
  expectTypeOf(results.general).toEqualTypeOf<string>();
  expectTypeOf(results.reader).toEqualTypeOf<string>();
  expectTypeOf(results.definition).toEqualTypeOf<Date>();
});

test("a value typed `TaskDefinition` is a task, and the others keep their types", async () => {
  const any = {} as TaskDefinition;
  const narrowed: TaskDefinition = { needs: "a", run: () => 1 };
  const results = await base.task("any", any).task("narrowed", narrowed).run();
  expectTypeOf(results).toEqualTypeOf<{
    a: number;
    b: string;
    any?: unknown;
    narrowed?: unknown;
  }>();

  const typed = createPlan({ types: {} as { input: string; topics: { tick: number } } });
  typed.task("any", any).task("typed", {} as TaskDefinition<string>);
  // @ts-expect-error another input
  typed.task("other", {} as TaskDefinition<number>);
});

test("`needs` that are plain strings are left to the run to check", () => {
  base.task("c", {
    needs: ["a"] as string[],
    run: ({ results }) => expectTypeOf(results.a).toBeUnknown(),
  });
});

test("mistakes in a task are compile errors", () => {
  // @ts-expect-error misspelt
  base.task("c", { needs: ["aa"], run: () => 1 });
  // @ts-expect-error misspelt
  base.task("c", { needs: "aa", run: () => 1 });
  // @ts-expect-error one of two is misspelt
  base.task("c", { needs: ["a", "bb"], run: () => 1 });
  // @ts-expect-error itself
  base.task("c", { needs: "c", run: () => 1 });
  // @ts-expect-error nothing to need yet
  createPlan().task("c", { needs: "a", run: () => 1 });
  // @ts-expect-error not a need
  base.task("c", { needs: "a", run: ({ results }) => results.b });
  // @ts-expect-error a body's annotation does not declare a need
  base.task("c", ({ results }: { results: { a: number } }) => results.a);
  // @ts-expect-error unknown field
  base.task("c", { retries: 2, run: () => 1 });
  // @ts-expect-error unknown field
  base.task("c", { retry: { times: 2, wait: 1 }, run: () => 1 });
  // @ts-expect-error no body
  base.task("c", { needs: "a" });
  // @ts-expect-error not a body
  base.task("c", { run: 1 });
  // @ts-expect-error `when` answers at once
  base.task("c", { when: async () => true, run: () => 1 });
  // @ts-expect-error unknown option
  createPlan({ concurency: 2 });
  // @ts-expect-error unknown kind of type
  createPlan({ types: {} as { inputs: string } });
});

test("a declared input is required, and checked", () => {
  const plan = createPlan({ types: {} as { input: { id: string } } }).task("a", () => 1);
  // @ts-expect-error missing
  plan.run();
  // @ts-expect-error missing
  plan.start({});
  // @ts-expect-error wrong
  plan.run({ input: { id: 42 } });
  // @ts-expect-error unknown option
  plan.start({ input: { id: "42" }, timeout: 1 });
});

test("an input that is optional or undeclared may be left out", () => {
  const plan = createPlan({ types: {} as { input?: number } }).task("a", ({ input }) => input);
  expectTypeOf(plan.run()).resolves.toEqualTypeOf<{ a: number | undefined }>();
  // @ts-expect-error wrong
  plan.run({ input: "1" });
  base.task("c", ({ input }) => expectTypeOf(input).toBeUnknown());
  base.run({ input: "anything", signal: AbortSignal.abort() });
});

test("a result is inferred through `then` and `catch`, with typed topics or without", async () => {
  const size = () => Promise.resolve("text").then((text) => text.length);
  const untyped = createPlan({ tasks: { listed: () => size().then((n) => [n]) } })
    .task("a", () => size().then((n) => ({ n })))
    .task("b", { needs: "a", run: ({ results }) => size().then((n) => n + results.a.n) })
    .task("c", { out: "t", run: () => size().catch(() => "none") });
  const results = await untyped.run();
  expectTypeOf(results.listed).toEqualTypeOf<number[]>();
  expectTypeOf(results.a).toEqualTypeOf<{ n: number }>();
  expectTypeOf(results.b).toEqualTypeOf<number>();
  expectTypeOf(results.c).toEqualTypeOf<number | string>();
  expectTypeOf(
    await untyped
      .start()
      .add(() => size().then((n) => n))
      .result(),
  ).toEqualTypeOf<number>();

  const typed = createPlan({ types: {} as { topics: { size: number; label: string } } })
    .task("a", () => size().then((n) => ({ n })))
    .task("b", { out: "size", run: () => size().then((n) => n + 1) });
  expectTypeOf((await typed.run()).a).toEqualTypeOf<{ n: number }>();
  expectTypeOf((await typed.run()).b).toEqualTypeOf<number>();
});
