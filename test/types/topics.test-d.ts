import { createPlan } from "planchart";
import { expectTypeOf, test } from "vitest";

const base = createPlan({ types: {} as { topics: { tick: number; line: string } } })
  .task("a", () => true)
  .task("b", () => new Date());

test("a body reads the names in `in`, `after` and `needs`", () => {
  base.task("c", {
    run: async ({ get, stream }) => {
      expectTypeOf(await get("a")).toEqualTypeOf<boolean>();
      expectTypeOf(await get("line")).toEqualTypeOf<string>();
      expectTypeOf(await get("untyped")).toBeUnknown();
      for await (const tick of stream("tick")) expectTypeOf(tick).toEqualTypeOf<number>();
      // @ts-expect-error undeclared
      get("b");
      // @ts-expect-error undeclared
      stream("b");
    },
    needs: "a",
    after: "line",
    in: ["tick", "untyped"],
  });
  // @ts-expect-error a bare function declares nothing
  base.task("c", ({ get }) => get("a"));
});

test("`in` takes one name, or a map", () => {
  base.task("c", {
    in: "b",
    run: ({ get }) => expectTypeOf(get("b")).toEqualTypeOf<Promise<Date>>(),
  });
  base.task("c", {
    in: { beat: "tick", date: "b" },
    run: ({ get }) => {
      expectTypeOf(get("beat")).toEqualTypeOf<Promise<number>>();
      expectTypeOf(get("date")).toEqualTypeOf<Promise<Date>>();
      expectTypeOf(get("tick")).toEqualTypeOf<Promise<number>>();
      // @ts-expect-error undeclared
      get("line");
    },
  });
});

test("a local name wins a clash", () => {
  base.task("c", {
    needs: "a",
    in: { a: "tick", tick: "line" },
    run: ({ get }) => {
      expectTypeOf(get("a")).toEqualTypeOf<Promise<number>>();
      expectTypeOf(get("tick")).toEqualTypeOf<Promise<string>>();
    },
  });
});

test("`in` may name a later task, whose type is not known yet", () => {
  const plan = base
    .task("early", { in: "late", run: ({ get }) => get("late") })
    .task("late", () => 1);
  expectTypeOf(plan.run()).resolves.toHaveProperty("early").toBeUnknown();
});

test("a body publishes to the names in `out`", () => {
  base.task("c", {
    out: ["tick", "untyped"],
    run: ({ publish }) => {
      publish("tick", 1);
      publish("untyped", Symbol());
      // @ts-expect-error wrong value
      publish("tick", "1");
      // @ts-expect-error undeclared
      publish("line", "");
      return 1;
    },
  });
  base.task("c", {
    run: ({ publish }) => {
      publish("log", "");
      publish("line", "");
      // @ts-expect-error wrong value
      publish("log", 1);
      // @ts-expect-error undeclared
      publish("tick", 1);
    },
    out: { log: "line" },
  });
  // @ts-expect-error a bare function declares nothing
  base.task("c", ({ publish }) => publish("tick", 1));
});

test("a result must suit the topics that it goes to", () => {
  base.task("c", { out: "tick", run: async () => 1 });
  base.task("c", { out: { result: "line", error: "untyped" }, run: () => "" });
  base.task("c", { out: { beat: "tick" }, run: () => "goes nowhere" });
  // @ts-expect-error not a number
  base.task("c", { out: "tick", run: () => "1" });
  // @ts-expect-error not a number
  base.task("c", { out: ["tick"], run: async ({ publish }) => publish("tick", 1) });
  // @ts-expect-error not a string as well
  base.task("c", { out: ["tick", "line"], run: () => 1 });
  // @ts-expect-error not a string
  base.task("c", { out: { result: "line" }, run: () => 1 });
});

test("a topic's type may be a union", async () => {
  type Topics = { state: "on" | "off"; event: { kind: "up"; by: number } | { kind: "down" } };
  const plan = createPlan({ types: {} as { topics: Topics } })
    .task("a", { out: "state", run: () => "on" })
    .task("b", { run: async ({ attempt }) => ({ kind: "up", by: attempt }), out: ["event"] });
  expectTypeOf(await plan.run()).toEqualTypeOf<{ a: "on"; b: { kind: "up"; by: number } }>();
  // @ts-expect-error not a member
  plan.task("c", { out: "state", run: () => "dim" });
});
